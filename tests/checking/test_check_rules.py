"""bce-check and bce-cuts under rules, against brute force."""

import random
from itertools import pairwise

import fleets
import rules
from msgspec.structs import replace
from tiny import matrix_instance

from bcetools import Rule, Solution, check
from bcetools.checking.cutter import Cutter
from bcetools.checking.dot import graph
from bcetools.checking.examiner import Examiner
from bcetools.records import Assignment, Nogood

STAR = matrix_instance([[0, 10, 10, 10], [10, 0, 5, 5], [10, 5, 0, 5], [10, 5, 5, 0]], due=[99, 20, 20, 20])


def test_routes_pass_just_if_some_types_and_starts_work():
    refuted = 0
    for seed in range(80):
        instance = rules.ruled(seed, 4)
        solutions, examiner = rules.Solutions(instance), Examiner(instance)
        costs = {
            frozenset(routes): cost
            for (routes, _), cost in zip(solutions.plans, solutions.costs, strict=True)
        }
        free = rules.Solutions(replace(instance, rules=[])).plans
        for routes, _ in random.Random(seed).sample(free, min(8, len(free))):
            finding = examiner.solution(Solution(name="", status="feasible", routes=[*map(list, routes)]))
            verdict = finding.verdict
            assert (verdict.objective if verdict.feasible else None) == costs.get(frozenset(routes))
            if verdict.feasible and verdict.starts:
                assert rules.keeps(instance, routes, verdict.vehicle_types, verdict.starts)
            assert bool(finding.nogoods) != verdict.feasible
            for nogood in finding.nogoods:
                assert len(solutions.agreeing(nogood.used, nogood.unused, None)) == 0
                refuted += 1
    assert refuted > 50


def test_partial_assignments_and_cuts():
    conflicts = 0
    for seed in range(60):
        instance, dice = rules.ruled(seed, 4), random.Random(seed)
        solutions, examiner, cutter = (
            rules.Solutions(instance),
            Examiner(instance),
            Cutter(instance, True, 500),
        )
        for _ in range(4):
            used = list(
                pairwise(
                    [0] * dice.randint(0, 1) + dice.sample(fleets.customers(instance), dice.randint(2, 3))
                )
            )
            finding, possible = (
                examiner.assignment(Assignment(used=used)),
                len(solutions.agreeing(used, [], None)) > 0,
            )
            assert finding.verdict.feasible or not possible
            conflicts += "rules[" in graph("", examiner.subject.problem, finding.steps)
            outcome = cutter.cut(Nogood(used=used))
            assert bool(outcome.counterexample) == possible
            assert all(solutions.breaking(cut.terms, cut.at_least) is None for cut in outcome.cuts)
    assert conflicts > 5


def test_each_broken_rule_is_reported_in_words():
    given = [
        Rule(kind="apart", customers=[1, 2]),
        Rule(kind="together", customers=[2, 3]),
        Rule(kind="gap", first=2, second=3, least=8),
        Rule(kind="gap", first=1, second=2, least=0, most=0),
    ]
    messages = [found.message for found in check(replace(STAR, rules=given), [[1, 2], [3]]).violations]
    assert messages[:2] == [
        "rules[0] says that 1 and 2 are on different routes, but route 1 has 1 and 2",
        "rules[1] says that 2 and 3 are on one route, but route 1 has 2; route 2 has 3",
    ]
    assert messages[2].startswith("rules[2] says that 3 starts at least 8 after 2, but then no starts drive")
    assert messages[3] == "rules[3] says that 1 and 2 start together, but then no starts drive 1 → 2 in time"


def test_given_starts_must_keep_the_docks():
    instance = replace(
        STAR, nodes=[replace(node, service=5 * bool(node.id)) for node in STAR.nodes], version=2
    )
    instance.rules = [Rule(kind="docks", customers=[1, 2, 3], at_once=2)]
    for last, kinds in ((15, []), (14, ["docks"])):
        solution = Solution(
            version=2, name="", status="feasible", routes=[[1], [2], [3]], starts=[[10], [12], [last]]
        )
        assert [found.kind for found in Examiner(instance).solution(solution).verdict.violations] == kinds
