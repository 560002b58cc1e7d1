"""The parts that serve large instances, brought out on tiny ones and set against brute force."""

from collections import Counter
from dataclasses import replace as changed

import brute
import pytest
from auditing import AuditedRun
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from tiny import instances, knotty, seeds, tiny
from variants import EAGER, assert_honest, assert_proved, mixtures, only, stopping_at

from bcetools import Settings, read, solve
from bcetools.core.tuning import Pricing, Tuning
from bcetools.solver import solve_tuned
from bcetools.solving.master_choice import MasterChoice


@settings(max_examples=100)
@given(instances(least=2), mixtures(master="routes"), st.booleans())
def test_any_mixture_of_settings(instance, variant, heuristic):
    assert_proved(
        solve_tuned(instance, replace(variant, heuristic=heuristic), EAGER), brute.optimum(instance)
    )


@pytest.mark.parametrize(("windows", "loads"), [("none", "threes"), ("narrow", "loose"), ("wide", "threes")])
def test_capacity_windows_or_both(windows, loads):
    seen = Counter()
    for seed in range(12):
        instance = tiny(seed, 9, ["far depot", "shortcuts", "asymmetric"][seed % 3], windows, loads, "free")
        for variant in (Settings(master="routes"), only("objective", master="routes", branching="strong")):
            solution = solve_tuned(instance, variant, EAGER)
            assert_proved(solution, brute.optimum(instance))
            seen += {"branched": solution.stats["nodes"] > 1, "passes": solution.stats["heuristic_pricings"]}
    assert seen["passes"]
    assert seen["branched"] or loads == "loose"


@settings(max_examples=60)
@given(
    st.builds(knotty, seeds, st.integers(6, 8)), mixtures(master=None, preset="default"), st.integers(0, 1500)
)
def test_bounds_hold_wherever_it_is_stopped(instance, variant, poll):
    best = brute.optimum(instance)
    solution = solve_tuned(instance, variant, EAGER, monitor=stopping_at(poll))
    assert_honest(solution, best)
    assert all(bound <= best for _, bound, _ in solution.stats["history"])


def test_what_is_learnt_holds_while_the_masters_take_turns(monkeypatch):
    turns, hand_to = Counter(), MasterChoice._hand_to
    monkeypatch.setattr(
        MasterChoice, "_hand_to", lambda self, name: turns.update([name]) or hand_to(self, name)
    )
    for seed in range(12):
        solutions = brute.Solutions(tiny(seed, 7, "far depot", "wide", "threes", "free"))
        run = AuditedRun(solutions, only("objective", "lp-nogoods", "enumeration"), EAGER)
        run.solve(None)
        assert run.bounds.bound() * run.network.grid == solutions.costs[0]
    assert turns["arcs"] > 3


def test_a_resource_that_pricing_leaves_out_is_enforced_by_the_cp_model():
    never = Pricing(short_routes=0, side_retry=1e9, least_budget=0.0, most_growth=0.0, budget_share=0.0)
    for seed in range(15):
        instance = tiny(seed, 7, ["plane", "shortcuts"][seed % 2], "wide", "threes", "free")
        for tuning in (Tuning(pricing=never), changed(EAGER, pricing=never)):
            assert_proved(solve_tuned(instance, only(master="routes"), tuning), brute.optimum(instance))


@pytest.mark.parametrize(("name", "best"), [("towns", 425.921822), ("forbidden_by_big_cost", 1172)])
def test_small_instances_do_not_stall(published, name, best):
    solution = solve(read(published / "awkward" / f"{name}.json"))
    assert (solution.status, solution.objective) == ("optimal", best)
    assert solution.stats["work"] < 2
