"""Verdicts, nogoods and cuts on instances that mix every feature, against brute force."""

import random
from collections import Counter

import fleets
import pytest

from bcetools import InputError, Settings, check, solve
from bcetools.checking.cutter import Cutter
from bcetools.checking.examiner import Examiner
from bcetools.formats.finishing import validated
from bcetools.records import Assignment, Nogood, Solution


def random_routes(dice, instance):
    stops = [k for k in fleets.customers(instance) if not instance.nodes[k].penalty or dice.random() < 0.7]
    routes = [[] for _ in range(dice.randint(1, 4))]
    for stop in dice.sample(stops, len(stops)):
        dice.choice(routes).append(stop)
    return [route for route in routes if route]


def test_routes_without_types_pass_exactly_when_some_types_work():
    kinds = Counter()
    for seed in range(150):
        instance, dice = fleets.mixed(seed, 4), random.Random(seed)
        for _ in range(8):
            routes = random_routes(dice, instance)
            verdict, cost = check(instance, routes), fleets.plan_cost(instance, routes)
            assert verdict.feasible == (cost is not None), (seed, routes)
            assert cost is None or verdict.objective == cost
            kinds.update([violation.kind for violation in verdict.violations] or ["none"])
    assert {"none", "late", "overload", "fleet", "duration", "distance", "no_road", "not_allowed"} <= set(
        kinds
    )


def test_nogoods_and_cuts_hold_whichever_vehicle_drives():
    seen = Counter()
    for seed in range(80):
        instance, dice = validated(fleets.mixed(seed, 4)), random.Random(seed)
        solutions, examiner = fleets.Solutions(instance), Examiner(instance)
        cutter, arcs = (
            Cutter(instance, seed % 3 > 0, 500),
            [(a, b) for a in range(5) for b in range(5) if a or b],
        )
        for _ in range(10):
            used, unused = dice.sample(arcs, dice.randint(0, 3)), dice.sample(arcs, dice.choice([0, 0, 2]))
            partial = examiner.assignment(Assignment(used=used, unused=unused))
            agreeing = solutions.agreeing(used, unused)
            assert partial.verdict.feasible or len(agreeing) == 0, (seed, used, unused)
            if implied := partial.verdict.implied:
                assert len(solutions.agreeing(used + implied.used, unused + implied.unused)) == len(agreeing)
            whole = examiner.solution(
                Solution(name="x", status="feasible", routes=random_routes(dice, instance))
            )
            examiner.steps_of(whole)
            for nogood in partial.nogoods + whole.nogoods:
                assert len(solutions.agreeing(nogood.used, nogood.unused)) == 0, (seed, nogood)
            for nogood in [Nogood(used=used, unused=unused), *partial.nogoods, *whole.nogoods]:
                outcome = cutter.cut(nogood)
                assert (outcome.doubt is None) == (len(solutions.agreeing(nogood.used, nogood.unused)) == 0)
                assert all(solutions.breaking(cut.terms, cut.at_least) is None for cut in outcome.cuts), (
                    seed,
                    nogood,
                )
                seen.update([cut.kind for cut in outcome.cuts] + ["false"] * bool(outcome.counterexample))
    assert min(seen[kind] for kind in ("path", "subtour", "general", "false")) > 10


def test_what_a_solution_says_beside_its_routes_is_checked():
    solutions = (solve(fleets.mixed(seed, 4), Settings(heuristic=False)) for seed in range(20))
    solution = next(one for one in solutions if one.routes)
    examiner = Examiner(solution.instance)
    solution.starts[0][0], solution.unserved = -1, [solution.routes[0][0]]
    assert {found.kind for found in examiner.solution(solution).verdict.violations} == {"start", "unserved"}
    solution.vehicle_types[0] = 9
    with pytest.raises(InputError, match="vehicle_types has 9"):
        examiner.solution(solution)
