"""What happens when pricing, the cut pool or the clauses outgrow their limits."""

import random

import brute
from librt.vecs import vec
from mypy_extensions import i64
from tiny import knotty, tiny
from variants import assert_proved, only

from bcetools import solve
from bcetools.core.cp.clauses import MAX_CLAUSES
from bcetools.core.cp.literals import used
from bcetools.core.cp.model import Model
from bcetools.core.cuts.cut import at_least_of
from bcetools.core.master.arcs import ArcMaster
from bcetools.core.master.routes import RouteMaster
from bcetools.core.master.rows import MAX_CUTS
from bcetools.core.network import Network
from bcetools.core.tuning import Pricing, Tuning
from bcetools.monitor import Monitor
from bcetools.problem.scaled import scaled
from bcetools.solver import solve_tuned

ROUTES = only("objective", "subset-row-cuts", master="routes")


def starved(instance, **budgets):
    notices = []
    solution = solve_tuned(
        instance, ROUTES, Tuning(pricing=Pricing(**budgets)), monitor=Monitor(on_notice=notices.append)
    )
    assert_proved(solution, brute.optimum(instance))
    return solution, notices


def test_the_arc_master_takes_over_when_the_root_cannot_be_priced():
    for seed in range(5):
        solution, notices = starved(tiny(seed, 7, "plane", "wide", "tight", "free"), most_plain_work=0.0)
        assert solution.stats["master"] == "arcs"
        assert "too many to price" in notices[0]


def test_cuts_that_make_pricing_too_dear_are_withdrawn():
    solutions = [starved(knotty(seed, 9), most_work=0.0)[0] for seed in range(15)]
    assert any(solution.stats.get("subset_rows") and solution.stats["nodes"] > 1 for solution in solutions)


def test_branching_alone_finishes_when_pricing_fails_below_the_root(monkeypatch):
    masters = []

    def make(*arguments):
        masters.append(RouteMaster(*arguments))
        return masters[-1]

    def starve():
        if masters and masters[-1].statistics()["exact_pricings"] > 0:
            vars(pricing).update(most_work=0.0, most_plain_work=0.0)
        return False

    monkeypatch.setattr("bcetools.solving.run.RouteMaster", make)
    solutions = []
    for seed in range(25):
        instance, pricing = knotty(seed, 5), Pricing()
        masters.clear()
        solutions.append(solve_tuned(instance, ROUTES, Tuning(pricing=pricing), monitor=Monitor(starve)))
        assert_proved(solutions[-1], brute.optimum(instance))
    assert any(
        solution.stats.get("master") == "routes" and solution.stats["nodes"] > 5 for solution in solutions
    )


def test_a_purged_cut_pool_still_gives_the_optimum(monkeypatch):
    masters = []

    def crowded(model, *arguments):
        masters.append(ArcMaster(model, *arguments))
        dice, arcs = random.Random(0), range(model.network.arcs)
        for _ in range(MAX_CUTS + 500):
            masters[-1].rows.add_cut(at_least_of("slack", vec[i64](dice.sample(arcs, 4)), -1))
        return masters[-1]

    monkeypatch.setattr("bcetools.solving.run.ArcMaster", crowded)
    instance = tiny(1, 9, "far depot", "wide", "threes", "free")
    assert_proved(solve(instance, only("capacity-cuts", master="arcs")), brute.optimum(instance))
    assert 0 < masters[0].rows.positions.size < MAX_CUTS


def test_the_clauses_that_survive_a_reduction_still_propagate():
    model = Model(Network(scaled(tiny(0, 30, "plane", "none", "loose", "free"))))
    engine, network = model.engine, model.network
    assert engine.start()
    dice = random.Random(0)
    learnt = set()
    while len(learnt) <= MAX_CLAUSES:
        one, two, three, four = dice.sample(range(1, 31), 4)
        learnt.add(frozenset((used(network.arc(one, two)), used(network.arc(three, four)))))
    for nogood in learnt:
        engine.clauses.learn(vec[i64](nogood))
    assert engine.clauses.attach()
    assert engine.clauses.attach()
    kept = [list(nogood) for nogood in engine.clauses.nogoods()]
    assert len(kept) == MAX_CLAUSES // 2
    assert set(map(frozenset, kept)) <= learnt
    for first, second in kept[::20]:
        assert engine.assume(first)
        assert model.trail.is_false(second)
        engine.backtrack(0)
