"""Nothing that HiGHS gets wrong leads to a false verdict."""

import random
import subprocess
import sys
from types import SimpleNamespace

import brute
import highspy
import pytest
from commands import EXAMPLES, PATIENCE
from hypothesis import given, settings
from hypothesis import strategies as st
from librt.vecs import vec
from tiny import instances, matrix_instance, seeds, tiny
from variants import MASTERS, assert_honest, assert_proved, mixtures, stopping_at

from bcetools import Settings, read, solve
from bcetools.core.cp.model import Model
from bcetools.core.limits import Limits
from bcetools.core.listener import Listener
from bcetools.core.master.arcs import ArcMaster
from bcetools.core.network import Network
from bcetools.core.strategy import strategy_for
from bcetools.core.tuning import Tuning
from bcetools.problem.scaled import scaled

HIGHS, STATUS = highspy.Highs, highspy.HighsModelStatus
INSTANCE = tiny(2, 7, "far depot", "wide", "threes", "free")
BEST = brute.optimum(INSTANCE)


class Proxy:
    def __init__(self):
        self.real = HIGHS()
        self.runs = 0
        self.cold = True

    def __getattr__(self, name):
        return getattr(self.real, name)

    def run(self):
        self.runs += 1
        self.was_cold, self.cold = self.cold, False
        return self.real.run()

    def clearSolver(self):
        self.cold = True
        return self.real.clearSolver()


class Failing(Proxy):
    def __init__(self, fails, status=STATUS.kSolveError):
        super().__init__()
        self.fails, self.status = fails, status

    def getModelStatus(self):
        return self.status if self.fails(self) else self.real.getModelStatus()


class Lying(Proxy):
    """In half of its answers, the duals and the objective are off, or it claims infeasibility."""

    def __init__(self, seed, noise):
        super().__init__()
        self.dice, self.noise = random.Random(seed), noise

    def blurred(self, values):
        noise = self.dice.choice([0, self.noise])
        return [value + self.dice.uniform(-noise, noise) for value in values]

    def getModelStatus(self):
        return STATUS.kInfeasible if self.dice.random() < 0.05 else self.real.getModelStatus()

    def getDualRay(self):
        status, _, ray = self.real.getDualRay()
        return status, True, ray + self.blurred([0] * len(ray))

    def getObjectiveValue(self):
        return self.blurred([self.real.getObjectiveValue()])[0]

    def getSolution(self):
        solution = self.real.getSolution()
        fields = ("col_value", "row_value", "col_dual", "value_valid", "dual_valid")
        kept = {field: getattr(solution, field) for field in fields}
        return SimpleNamespace(row_dual=self.blurred(solution.row_dual), **kept)


def solve_with(make_highs, instance, variant, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(highspy, "Highs", make_highs)
        return solve(instance, variant, **options)


@pytest.mark.parametrize("master", MASTERS)
def test_a_failed_warm_start_is_retried_from_cold(master):
    highs = Failing(lambda highs: not highs.was_cold)
    assert_proved(solve_with(lambda: highs, INSTANCE, Settings(master=master, heuristic=False)), BEST)
    assert highs.runs > 3


@pytest.mark.parametrize("master", MASTERS)
@pytest.mark.parametrize(
    "status", [STATUS.kSolveError, STATUS.kUnknown, STATUS.kUnbounded, STATUS.kInfeasible]
)
@pytest.mark.parametrize("good_runs", [0, 2])
def test_a_lasting_failure_stops_with_what_is_known(master, status, good_runs):
    initial = [[customer] for customer in range(1, 8)] if good_runs else None
    solution = solve_with(
        lambda: Failing(lambda highs: highs.runs > good_runs, status),
        INSTANCE,
        Settings(master=master, heuristic=False),
        initial=initial,
    )
    assert (solution.status, solution.stats["stopped"]) == (
        "feasible" if initial else "unknown",
        "lp_failure",
    )
    assert_honest(solution, BEST)


@settings(max_examples=80)
@given(instances(least=3, most=6), mixtures(), seeds, st.sampled_from([1e-3, 1, 30, 1e9, 1e25]))
def test_wrong_duals_and_rays_never_give_a_wrong_bound(instance, variant, seed, noise):
    solution = solve_with(lambda: Lying(seed, noise), instance, variant, monitor=stopping_at(1500))
    assert_honest(solution, brute.optimum(instance))


def test_an_earlier_use_of_highs_with_more_threads_does_no_harm():
    """HiGHS has one scheduler for each process, so this runs in a process of its own."""
    script = f"""
import bcetools, highspy
highs = highspy.Highs()
highs.setOptionValue("output_flag", False)
highs.setOptionValue("threads", 2)
highs.addVar(0, 1)
highs.run()
instance = bcetools.read({str(EXAMPLES / "random8.txt")!r})
print(bcetools.solve(instance, bcetools.Settings(heuristic=False)).status)
"""
    done = subprocess.run(
        [sys.executable, "-P", "-c", script], capture_output=True, text=True, timeout=PATIENCE
    )
    assert done.stdout.strip() == "optimal", done.stderr


def test_a_rays_unit_does_not_depend_on_the_costs():
    units = []
    for cost in (10, 10**12):
        distances = [[cost + i + 2 * j for j in range(5)] for i in range(5)]
        model = Model(Network(scaled(matrix_instance(distances))))
        assert model.engine.start()
        master = ArcMaster(model, strategy_for(Settings(), "arcs", Tuning()), Limits(), Listener(), 1)
        master.prices.compute(vec[float]([1e-6] * 8), 1.0, False)
        units.append(master.prices.unit)
        assert master.prices.constant > 0
    assert units[0] == units[1]


def test_a_ray_near_the_number_limit_is_accepted(published):
    instance = read(published / "awkward" / "near_the_number_limit.json")
    assert_proved(solve(instance, Settings(master="arcs", branching="activity")), 13488372092960)
