"""A dive: fix heavy arcs in the CP model, price a little, and repeat."""

from random import Random
from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.literals import used
from bcetools.core.cuts.flows import Flows
from bcetools.core.master.ascent import Ascent
from bcetools.core.master.master import Master
from bcetools.core.packed import ranked
from bcetools.core.pricing.pool import RoutePool
from bcetools.core.pricing.pricer import Pricer

_MOST_LEVELS: Final = 12


def dive(master: Master, ascent: Ascent, pricer: Pricer, pool: RoutePool | None, noise: Random) -> Flows:
    """Flows that are nearer to integral than the master's. It leaves the trail as it was."""
    tuning, level = master.strategy.tuning, master.trail.level
    flows = Flows(master.network)
    ascent.begin(tuning.ascent.trial_step)
    ascent.read_flows(flows)
    for _ in range(_MOST_LEVELS):
        if not _fix_arcs(master, flows, noise):
            break
        pricer.follow_trail()
        pool = None if pool is None else pool.allowed(pricer.admission)
        ascent.descend(pool, tuning.heuristics.dive_passes)
        ascent.read_flows(flows)
    master.model.engine.backtrack(level)
    return flows


def _fix_arcs(master: Master, flows: Flows, noise: Random) -> bool:
    """False if none could be, or so few are fractional that local search can do the rest."""
    engine, trail, tuning = master.model.engine, master.trail, master.strategy.tuning.heuristics
    arcs = vec[i64](
        [arc for arc in flows.fractional() if 0.1 < flows.value[arc] < 0.95 and trail.is_free(arc)]
    )
    if float(len(arcs)) < tuning.dive_end * float(master.network.size):
        return False
    first = trail.level
    order = ranked(vec[float]([-flows.value[arc] * noise.uniform(0.8, 1) for arc in arcs]))
    for rank in order[: max(2, i64(tuning.dive_share * float(len(arcs))))]:
        level = trail.level
        if trail.is_free(arcs[rank]) and not engine.assume(used(arcs[rank])):
            engine.backtrack(level)
        master.limits.poll(1e-7 * float(master.network.size))
    return trail.level > first
