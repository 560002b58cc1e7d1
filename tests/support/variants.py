"""The ways to run the solver, and what its answer must satisfy under all of them."""

import random
from itertools import count
from typing import get_args

import brute
from tiny import seeds

from bcetools import Settings
from bcetools.core.tuning import Ascending, Choosing, Heuristics, Pricing, Tuning
from bcetools.monitor import Monitor
from bcetools.settings import FEATURES, Branching, MasterName

MASTERS = get_args(MasterName)
BRANCHINGS = get_args(Branching)
PAPER_VARIANTS = [
    Settings(preset="paper", branching=branching, strengthen=strengthen)
    for branching in ("fractional", "activity")
    for strengthen in (False, True)
]


def only(*features, **settings):
    """Settings with just these features, and no heuristic."""
    disable = tuple(feature for feature in FEATURES if feature not in features)
    return Settings(enable=features, disable=disable, heuristic=False, **settings)


def mixture(seed, **fixed):
    """Any master, rule and set of features. With few features, even tiny instances need branching."""
    dice = random.Random(seed)
    share = dice.choice([0.1, 0.3, 0.5, 0.9])
    settings = {
        "preset": dice.choice(["default", "default", "paper"]),
        "master": dice.choice([*MASTERS, *MASTERS, None]),
        "branching": dice.choice(BRANCHINGS),
        "strengthen": dice.random() < 0.5,
        "dive_nodes": dice.choice([1, 3, 500]),
    }
    return only(*(feature for feature in FEATURES if dice.random() < share), **(settings | fixed))


def mixtures(**fixed):
    return seeds.map(lambda seed: mixture(seed, **fixed))


def stopping_at(poll):
    polls = count()
    return Monitor(should_stop=lambda: next(polls) >= poll)


def assert_proved(solution, best):
    """`best` is the optimum, or None if there is no solution."""
    if best is None:
        assert (solution.status, solution.routes) == ("infeasible", None), solution.stats
        assert solution.explanation
    else:
        assert (solution.status, solution.objective) == ("optimal", best), solution.stats
        assert (solution.lower_bound, solution.gap) == (best, 0)
    assert_honest(solution, best)


def assert_honest(solution, best):
    """Whatever a solve claims is true, however early it stopped."""
    if solution.routes is None:
        assert solution.status == "unknown" or (solution.status == "infeasible" and best is None)
    else:
        assert brute.is_feasible(solution.instance, solution.routes)
        assert solution.objective == brute.cost_of(solution.instance, solution.routes)
        assert solution.status == ("optimal" if solution.lower_bound == solution.objective else "feasible")
    if best is not None:
        assert solution.lower_bound <= best
    assert ("stopped" in solution.stats) == (solution.status in ("feasible", "unknown"))


# Brings out on tiny instances what only large ones need: the proximal method, heuristic passes, early
# bounds, both orders of labels, dives, partitioning, and turns between the masters.
EAGER = Tuning(
    ascent=Ascending(least_rows=0),
    pricing=Pricing(
        cheap_work=0.0, first_bound=0.0, bound_budget=100.0, first_race=0.0, race_again=1.0, ng_size=2
    ),
    heuristics=Heuristics(first_partition=0.0, partition_share=0.5, share=0.9, dive_end=0.0, short_run=1),
    choosing=Choosing(first_review=0.0, near=0.0, small_share=1.0),
)
