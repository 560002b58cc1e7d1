"""Whatever bce-check and bce-cuts say of a tiny instance must agree with a list of all its solutions."""

import random
import re
from itertools import pairwise

import brute
import numpy as np
from hypothesis import given, settings
from tiny import instances, seeds

import bcetools
from bcetools.checking.cutter import Cutter
from bcetools.checking.dot import graph
from bcetools.checking.examiner import Examiner
from bcetools.records import Assignment, Nogood, Solution

AMPLE = 10**6


def random_routes(dice, customers):
    routes = [[]]
    for stop in dice.sample(range(1, customers + 1), customers):
        routes[-1].append(stop)
        if dice.random() < 0.4:
            routes.append([])
    return [route for route in routes if route]


def random_assignment(dice, solutions):
    """Mostly of arcs that some solution uses, so that a conflict takes several inferences."""
    size = len(solutions.instance.nodes)
    arcs = [(i, j) for i in range(size) for j in range(size) if i or j]
    if len(solutions) and dice.random() < 0.7:
        arcs = [arc for arc in arcs if solutions.uses[arc].any()]
    dice.shuffle(arcs)
    used = arcs[: dice.randint(0, 3)]
    if dice.random() < 0.4:
        stops = dice.sample(range(size), dice.randint(2, size))
        used = list(pairwise([*stops, stops[0]] if dice.random() < 0.3 else stops))
    return Assignment(used=used, unused=arcs[3 : 3 + dice.choice([0, 1, 3, 8, 15])])


def assert_nogoods_hold(solutions, nogoods):
    for nogood in nogoods:
        assert len(solutions.agreeing(nogood.used, nogood.unused)) == 0, nogood


def assert_implied_holds(solutions, assignment, implied):
    completions = solutions.agreeing(assignment.used, assignment.unused)
    still = solutions.agreeing(assignment.used + implied.used, assignment.unused + implied.unused)
    assert list(still) == list(completions)
    instance = solutions.instance
    least = np.array([node.ready for node in instance.nodes], dtype=float)
    most = np.array([brute.due_of(node) for node in instance.nodes], dtype=float)
    step = np.array(instance.distances) + np.array([node.service for node in instance.nodes])[:, None]
    for customer, earliest, latest in implied.windows:
        sooner, later = most.copy(), least.copy()
        sooner[customer] = earliest - 1
        assert len(solutions.within(completions, step, least, sooner)) == 0
        if latest is not None:
            later[customer] = latest + 1
            assert len(solutions.within(completions, step, later, most)) == 0


@settings(max_examples=120)
@given(instances(1, 5), seeds)
def test_verdicts_on_assignments(instance, seed):
    dice, solutions, examiner = random.Random(seed), brute.Solutions(instance), Examiner(instance)
    for _ in range(8):
        assignment = random_assignment(dice, solutions)
        finding = examiner.assignment(assignment)
        verdict = finding.verdict
        assert_nogoods_hold(solutions, finding.nogoods)
        assert verdict.feasible == (not verdict.violations)
        if verdict.conclusive:
            assert verdict.feasible == (len(solutions.agreeing(assignment.used, assignment.unused)) > 0)
        else:
            assert_implied_holds(solutions, assignment, verdict.implied)
        if verdict.inferences:
            assert set(finding.nogoods[-1].used) <= set(assignment.used)
            assert set(finding.nogoods[-1].unused) <= set(assignment.unused)
            assert verdict.inferences[-1].startswith("conflict")
            assert "false" in graph("", examiner.subject.problem, finding.steps)
        for number, sentence in enumerate(verdict.inferences, 1):
            assert all(int(cited) < number for cited in re.findall(r"step (\d+)", sentence))


@settings(max_examples=80)
@given(instances(1, 5), seeds)
def test_verdicts_on_routes(instance, seed):
    dice, solutions, examiner = random.Random(seed), brute.Solutions(instance), Examiner(instance)
    for _ in range(6):
        routes = random_routes(dice, len(instance.nodes) - 1)
        verdict = bcetools.check(instance, routes)
        assert verdict.feasible == brute.is_feasible(instance, routes)
        assert verdict.objective == brute.cost_of(instance, routes)
        finding = examiner.solution(Solution(name="", status="feasible", routes=routes))
        assert bool(finding.nogoods) != verdict.feasible
        assert_nogoods_hold(solutions, finding.nogoods)
        arcs = [arc for route in routes for arc in brute.arcs_of(route)]
        assert examiner.assignment(Assignment(used=arcs)).verdict == verdict


@settings(max_examples=120)
@given(instances(1, 5), seeds)
def test_just_the_true_nogoods_give_cuts_and_no_solution_breaks_one(instance, seed):
    dice, solutions = random.Random(seed), brute.Solutions(instance)
    strong, plain, hasty = (
        Cutter(instance, True, AMPLE),
        Cutter(instance, False, AMPLE),
        Cutter(instance, True, 1),
    )
    for _ in range(8):
        arcs = random_assignment(dice, solutions)
        holds = len(solutions.agreeing(arcs.used, arcs.unused)) == 0
        for cutter in (strong, plain, hasty):
            outcome = cutter.cut(Nogood(used=arcs.used, unused=arcs.unused))
            assert holds or not outcome.cuts
            assert cutter is hasty or (outcome.doubt is None) == holds
            assert outcome.doubt or outcome.cuts or set(arcs.used) & set(arcs.unused)
            for cut in outcome.cuts:
                assert solutions.breaking(cut.terms, cut.at_least) is None, cut
                assert (cut.dropped or 0) >= 0
            if (routes := outcome.counterexample) is not None:
                taken = {arc for route in routes for arc in brute.arcs_of(route)}
                assert brute.is_feasible(instance, routes)
                assert taken >= set(arcs.used) and not taken & set(arcs.unused)


@settings(max_examples=40)
@given(instances(3, 6), seeds)
def test_cuts_from_a_failed_solution_exclude_it(instance, seed):
    routes = random_routes(random.Random(seed), len(instance.nodes) - 1)
    taken = {arc for route in routes for arc in brute.arcs_of(route)}
    cutter = Cutter(instance, True, AMPLE)
    for nogood in Examiner(instance).assignment(Assignment(used=sorted(taken))).nogoods:
        cuts = cutter.cut(nogood).cuts
        assert cuts
        for cut in cuts:
            assert sum(weight for tail, head, weight in cut.terms if (tail, head) in taken) < cut.at_least
