"""Every explanation, learnt clause, nogood and cut holds for every solution."""

import random
from collections import Counter

import brute
import pytest
from auditing import AuditedRun, Auditor, assert_valid
from hypothesis import given, settings
from hypothesis import strategies as st
from librt.vecs import vec
from mypy_extensions import i64
from tiny import instances, knotty, seeds, tiny
from variants import PAPER_VARIANTS, mixture, mixtures, only

from bcetools.core.cp.analysis import Analysis
from bcetools.core.cp.engine import Engine
from bcetools.core.cp.literals import at_least, at_most, unused, used
from bcetools.core.cp.model import Model
from bcetools.core.cuts.nogood import cuts_from
from bcetools.core.network import Network
from bcetools.core.packed import zeros
from bcetools.problem.scaled import scaled


def audit_solve(instance, variant, rank=None):
    solutions = brute.Solutions(instance)
    run = AuditedRun(solutions, variant)
    run.solve(solutions.routes(rank) if rank is not None and rank < len(solutions) else None)
    assert run.bounds.is_settled()
    assert run.bounds.progress().best == (solutions.costs[0] if len(solutions) else None)
    return run.seen


def random_decision(dice, model):
    trail, network = model.trail, model.network
    by_load = network.total_demand > network.capacity and dice.random() < 0.3  # else loads are not propagated
    variable = (model.loads if by_load else model.times).of(dice.randrange(1, network.size))
    if dice.random() < 0.2 and trail.lower(variable) < trail.upper(variable):
        value = dice.randrange(trail.lower(variable), trail.upper(variable))
        return dice.choice([at_most(variable, value), at_least(variable, value + 1)])
    free = [arc for arc in range(network.arcs) if trail.is_free(arc)]
    return dice.choice([used, unused, unused])(dice.choice(free)) if free else None


def audit_conflict(dice, auditor):
    model = auditor.model
    trail = model.trail
    nogood = model.analysis.first_uip()
    auditor.refute(nogood)
    levels = sorted(trail.levels[trail.entry_of(literal)] for literal in nogood)
    assert all(map(trail.is_true, nogood))
    assert len(levels) < 2 or levels[-2] < levels[-1]
    model.engine.clauses.learn(nogood)
    audit_nogood_in_arcs(dice, auditor)


def audit_refutation(dice, auditor):
    """As when probing wants an arc that is already unused."""
    model = auditor.model
    removed = [arc for arc in range(model.network.arcs) if model.trail.is_unused(arc)]
    for arc in dice.sample(removed, min(3, len(removed))):
        model.analysis.refute(used(arc))
        audit_nogood_in_arcs(dice, auditor)


def audit_nogood_in_arcs(dice, auditor):
    model = auditor.model
    in_arcs = model.analysis.in_arcs(zeros(dice.choice([0, model.network.arcs])))
    auditor.seen["no nogood in arcs" if in_arcs is None else "nogood in arcs"] += 1
    if in_arcs is not None:
        auditor.refute(in_arcs.literals())
        for cut in cuts_from(model.network, in_arcs, True) + cuts_from(model.network, in_arcs, False):
            assert_valid(auditor.solutions, model.network, cut)
            auditor.seen[f"{cut.kind} cut"] += 1


def audit_random_search(instance, seed, both_sides, steps=40):
    """The CP model alone, under decisions on arcs, times and loads."""
    dice, solutions, network = random.Random(seed), brute.Solutions(instance), Network(scaled(instance))
    if any(ready > due for ready, due in zip(network.forward.ready, network.forward.due, strict=True)):
        assert len(solutions) == 0
        return Counter()
    model = Model(network, both_sides)
    auditor, engine, trail = Auditor(model, solutions), model.engine, model.trail
    consistent = engine.start()
    for _ in range(steps):
        if not consistent and trail.level == 0:
            assert len(solutions) == 0
            break
        if consistent and (literal := random_decision(dice, model)) is not None:
            consistent = engine.assume(literal)
            continue
        if consistent:
            assert len(auditor.satisfying(trail.literals[: trail.size])) == 1
            audit_refutation(dice, auditor)
        else:
            audit_conflict(dice, auditor)
        engine.backtrack(dice.randrange(max(1, trail.level)))
        consistent = engine.clauses.attach() and engine.propagate()
    auditor.audit_clauses()
    return auditor.seen


def test_the_auditor_tells_true_claims_from_false_ones():
    instance = tiny(1, 4, "plane", "wide", "threes", "free")
    model = Model(Network(scaled(instance)))
    auditor, route = Auditor(model, brute.Solutions(instance)), max(brute.all_routes(instance), key=len)
    path = [used(model.network.arc(*arc)) for arc in brute.arcs_of(route[:2])[:2]]
    start = brute.start_after(instance, 0, instance.nodes[0].ready, route[0])
    time = brute.start_after(instance, route[0], start, route[1])
    load = sum(instance.nodes[stop].demand for stop in route[:2])
    for amounts, least in ((model.times, time), (model.loads, load)):
        auditor.refute([*path, at_most(amounts.of(route[1]), least - 1)])
        with pytest.raises(AssertionError):
            auditor.refute([*path, at_most(amounts.of(route[1]), least)])


@settings(max_examples=80)
@given(instances(least=2, most=6), seeds, st.booleans())
def test_the_model_under_any_decisions(instance, seed, both_sides):
    audit_random_search(instance, seed, both_sides)


def test_a_clause_is_not_weakened_as_a_propagators_reason_is():
    engine = Engine(0)
    trail = engine.trail
    first, second, third = (trail.new_variable(0, 20) for _ in range(3))
    for implied in (second, third):
        engine.clauses.learn(vec[i64]([at_least(first, 5), at_most(implied, 9)]))
        assert engine.clauses.attach()
    assert engine.assume(at_least(first, 2))  # what a weakened clause would blame
    assert engine.assume(at_least(first, 5))
    assert trail.lower(second) == trail.lower(third) == 10
    reason = trail.begin()
    trail.because(at_least(second, 7))
    trail.because(at_least(third, 7))
    trail.fail(reason)
    assert list(Analysis(engine).first_uip()) == [at_least(first, 5)]


def test_random_decisions_reach_every_propagator():
    seen = Counter()
    for seed in range(40):
        seen += audit_random_search(knotty(seed, 6), seed, seed % 2 == 0, steps=80)
    assert {"successor", "predecessor", "subtour", "time", "load", "fleet", "clause"} <= set(seen)
    assert {"clause on a time", "clause on a load", "no nogood in arcs"} <= set(seen)
    assert {"subtour cut", "path cut", "general cut"} <= set(seen)


@settings(max_examples=50)
@given(instances(least=3, most=6), mixtures(), st.sampled_from([None, 1, 4]))
def test_a_solve_under_any_settings(instance, variant, rank):
    audit_solve(instance, variant, rank)


@pytest.mark.parametrize("variant", PAPER_VARIANTS)
def test_the_papers_algorithm_learns_each_kind_of_cut(variant):
    seen = sum((audit_solve(knotty(seed, 6), variant) for seed in range(12)), Counter())
    assert {"subtour cut", "path cut", "general cut with both signs", "decision on an arc"} <= set(seen)
    assert "nogood for cheaper solutions" not in seen


@pytest.mark.parametrize(("branching", "subject"), [("window", "a time"), ("cutset", "a count")])
def test_what_is_learnt_below_decisions_that_are_not_on_arcs(branching, subject):
    variant, seen = (
        only("windows", "objective", "lp-nogoods", master="arcs", branching=branching),
        Counter(),
    )
    for seed in range(8):
        seen += audit_solve(tiny(seed, 6, "far depot", "wide", "threes", "free"), variant, rank=seed)
    assert {f"decision on {subject}", f"clause on {subject}", "objective"} <= set(seen)
    assert "nogood for cheaper solutions" in seen


def test_arcs_that_the_route_master_eliminates_below_the_root():
    seen = Counter()
    for seed in range(16):
        instance = tiny(seed, 7, "far depot", "wide", "threes", "free")
        branching = mixture(seed).branching
        seen += audit_solve(instance, only("objective", master="routes", branching=branching), rank=20)
    assert {"objective", "decision on an arc", "decision on a count"} <= set(seen)
