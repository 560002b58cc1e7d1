"""A solve that stops early claims only what is true, and can be repeated."""

from itertools import count

import brute
import pytest
from commands import EXAMPLES
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from tiny import knotty, seeds, tiny
from variants import MASTERS, assert_honest, assert_proved, mixtures, only, stopping_at

from bcetools import Settings, read, solve
from bcetools.monitor import Monitor

KNOTTY = st.builds(knotty, seeds, st.integers(6, 8))
FRACTIONAL = tiny(2, 8, "far depot", "wide", "threes", "free")


@settings(max_examples=60)
@given(KNOTTY, mixtures(), st.integers(0, 25))
def test_the_node_limit(instance, variant, limit):
    solution = solve(instance, replace(variant, node_limit=limit))
    assert_honest(solution, brute.optimum(instance))
    assert solution.stats["nodes"] <= limit
    assert solution.stats.get("stopped", "node_limit") == "node_limit"


@settings(max_examples=80)
@given(KNOTTY, mixtures(), st.booleans(), st.integers(0, 400))
def test_an_interrupt(instance, variant, heuristic, poll):
    best = brute.optimum(instance)
    solution = solve(instance, replace(variant, heuristic=heuristic), monitor=stopping_at(poll))
    assert_honest(solution, best)
    assert solution.stats.get("stopped", "interrupted") == "interrupted"
    assert all(bound <= best for _, bound, _ in solution.stats["history"])


@pytest.mark.parametrize("master", MASTERS)
def test_an_interrupt_at_each_poll_of_one_search(master):
    solutions, variant = brute.Solutions(FRACTIONAL), Settings(master=master, heuristic=False)
    best = solutions.costs[0]
    initial = solutions.routes(len(solutions.agreeing(cheaper_than=best + 1)))
    for poll in count():
        solution = solve(FRACTIONAL, variant, initial=initial, monitor=stopping_at(poll))
        assert_honest(solution, best)
        if "stopped" not in solution.stats:
            break
    assert poll > 20
    assert_proved(solution, best)


def test_no_time_at_all():
    solution = solve(FRACTIONAL, Settings(time_limit=0))
    assert (solution.status, solution.stats["stopped"]) == ("unknown", "time_limit")
    assert_honest(solution, brute.optimum(FRACTIONAL))


@pytest.mark.parametrize("master", MASTERS)
def test_the_gap_limit(master):
    stopped = 0
    for seed in range(12):
        instance, gap = tiny(seed, 7, "far depot", "wide", "threes", "free"), [0.1, 0.3][seed % 2]
        solutions = brute.Solutions(instance)
        solution = solve(instance, only(master=master, gap=gap), initial=solutions.routes(5))
        assert_honest(solution, solutions.costs[0])
        assert solution.gap == pytest.approx(1 - solution.lower_bound / solution.objective)
        assert solution.gap <= gap
        stopped += solution.stats.get("stopped") == "gap"
    assert stopped >= 3


@pytest.mark.parametrize(
    "variant", [Settings(preset="paper"), *(only(master=master) for master in MASTERS), Settings()]
)
def test_the_same_seed_and_node_limit_give_the_same_result(variant):
    def outcome():
        cuts = []
        instance = read(EXAMPLES / "wide20.txt", capacity=90, vehicles=20)
        solution = solve(
            instance, replace(variant, seed=3, node_limit=8), monitor=Monitor(on_cut=cuts.append)
        )
        counts = {
            name: value for name, value in solution.stats.items() if name not in ("history", "peak_memory_mb")
        }
        return solution.routes, solution.lower_bound, counts, cuts

    assert outcome() == outcome()
