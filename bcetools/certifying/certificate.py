"""A certificate as the bytes of its file."""

from decimal import Decimal

import msgspec

from bcetools.certifying.statement import in_units, statement
from bcetools.certifying.transcript import Transcript, proved_bound
from bcetools.core.master.master import Master
from bcetools.core.network import Network
from bcetools.core.search.incumbent import Incumbent
from bcetools.problem.scaled import Problem
from bcetools.records import Instance
from bcetools.verify.records import VERSION, Claim, Leaf, Price, Step


def certificate(
    instance: Instance,
    problem: Problem,
    network: Network,
    incumbent: Incumbent,
    master: Master | None,
    floor: int,
) -> tuple[bytes, int]:
    """And the bound that it proves. Without a master, that is the `floor`."""
    proof = None if master is None else master.proof
    target = min(floor if proof is None else proved_bound(proof.root), incumbent.cost)
    steps: list[Step] = [Leaf()]
    if proof is None and target > 0 and incumbent.routes is not None:  # there are no vehicles
        penalties = [(penalty or 0) // network.grid for penalty in problem.penalty[1 : network.size]]
        steps.insert(
            0, Price(unit=1, floor=0, duals=penalties, resources=[0], turns=[Decimal(0)] * len(problem.fleet))
        )
    if master is not None and proof is not None:
        steps = list(Transcript(problem, master, target).steps(proof.root))
    claim = Claim(
        version=VERSION,
        name=instance.name,
        target=None if incumbent.routes is None and target == incumbent.cost else target,
        grid=in_units(network.grid, problem.cost_scale),
        routes=incumbent.routes,
        vehicle_types=incumbent.types,
        instance=statement(instance, problem),
    )
    return msgspec.json.Encoder(decimal_format="number").encode_lines([claim, *steps]), target
