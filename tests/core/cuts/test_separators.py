"""Cuts at fractional points are violated there, and hold for every solution."""

import random
from collections import Counter

import brute
import numpy as np
from auditing import assert_valid
from hypothesis import given, settings
from librt.vecs import vec
from mypy_extensions import i64
from tiny import instances, knotty, seeds

from bcetools.core.conversion import cut_record, ends
from bcetools.core.cp.literals import unused
from bcetools.core.cp.model import Model
from bcetools.core.cuts.capacity import CapacityCuts
from bcetools.core.cuts.cut import Inequality
from bcetools.core.cuts.flows import Flows
from bcetools.core.cuts.reachability import ReachabilityCuts
from bcetools.core.cuts.route_count import RouteCountCuts
from bcetools.core.cuts.tournament import TournamentCuts
from bcetools.core.limits import Limits
from bcetools.core.master.sparse import Sparsifier
from bcetools.core.network import Network
from bcetools.problem.scaled import scaled


def separators(network):
    limits = Limits()
    plain = [family(network, limits) for family in (CapacityCuts, TournamentCuts, RouteCountCuts)]
    return plain + [ReachabilityCuts(network, limits, single, not single) for single in (True, False)]


def random_cover(dice, network):
    """Arcs that enter and leave each customer once, and shun the depot. None if the attempt fails."""
    arcs = [arc for leaving in network.forward.leaving for arc in leaving]
    arcs.sort(key=lambda arc: dice.random() + 0.8 * (0 in ends(network, arc)))
    left, entered, cover = set(), set(), []
    for arc in arcs:
        tail, head = ends(network, arc)
        if tail not in left and head not in entered:
            left, entered = left | {tail} - {0}, entered | {head} - {0}
            cover.append(arc)
    return cover if len(left) == len(entered) == network.size - 1 else None


def random_flows(dice, network):
    covers = list(filter(None, (random_cover(dice, network) for _ in range(dice.randint(1, 4)))))
    weights, flows = [dice.randint(1, 4) for _ in covers], Flows(network)
    for cover, weight in zip(covers, weights, strict=True):
        for arc in cover:
            flows.add(arc, weight / sum(weights))
    return flows if covers else None


def audit_separators(instance, seed):
    dice, solutions, network, kinds = (
        random.Random(seed),
        brute.Solutions(instance),
        Network(scaled(instance)),
        Counter(),
    )
    if len(solutions) == 0:
        return kinds
    if seed % 2:
        model = Model(network, True)
        assert model.engine.start()
        model.shrink_network()
    families = separators(network)
    for flows in filter(None, (random_flows(dice, network) for _ in range(6))):
        for cut in (cut for family in families for cut in family.separate(flows)):
            assert cut.violation(flows) > 0, cut_record(network, cut)
            assert_valid(solutions, network, cut)
            kinds[cut.kind] += 1
    return kinds


@settings(max_examples=80)
@given(instances(least=2, most=7), seeds)
def test_the_cuts_at_any_flows(instance, seed):
    audit_separators(instance, seed)


def test_every_kind_of_cut_arises():
    kinds = sum((audit_separators(knotty(seed, 7), seed) for seed in range(30)), Counter())
    expected = {
        "subtour",
        "capacity",
        "tournament",
        "path",
        "2-path",
        "route-count",
        "precedence",
        "reachability",
    }
    assert expected <= set(kinds)


@settings(max_examples=40)
@given(instances(least=2, most=6).filter(brute.optimum), seeds)
def test_a_sparser_cut_has_the_same_slack_in_every_solution(instance, seed):
    dice, solutions, model = random.Random(seed), brute.Solutions(instance), Model(Network(scaled(instance)))
    network, kept = model.network, solutions.routes(0)
    assert model.engine.start()
    gone = [arc for arc in range(network.arcs) if dice.random() < 0.2]
    gone = [arc for arc in gone if not any(ends(network, arc) in brute.arcs_of(route) for route in kept)]
    for arc in gone:
        assert model.trail.infer(unused(arc), model.trail.begin())
    numbers = solutions.agreeing(unused=[ends(network, arc) for arc in gone])
    sparsifier = Sparsifier(network, model.trail)
    for share in (0.3, 0.7, 1.0):
        arcs = [arc for arc in range(network.arcs) if dice.random() < share]
        coefficients = [dice.choice([1, 1, 1, 1, 2, -1]) for _ in arcs]
        cut = Inequality("general", vec[i64](arcs), vec[i64](coefficients), dice.randint(-2, 3))
        dense, sparse = cut_record(network, cut), cut_record(network, sparsifier.sparsest(cut))
        assert len(sparse.terms) <= len(dense.terms)
        slacks = [solutions.totals(one.terms)[numbers] - one.at_least for one in (dense, sparse)]
        assert np.array_equal(*slacks)
