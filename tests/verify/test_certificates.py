"""Certificates of small instances against brute force, and what is left of them after damage."""

import io
import json
import random
from collections import Counter

import brute
import fleets
import pytest
from commands import EXAMPLES
from msgspec.structs import replace
from tiny import knotty, matrix_instance, tiny
from variants import EAGER, stopping_at

from bcetools import InputError, Monitor, Node, Rule, Settings, VehicleType, read, solve
from bcetools.certifying.verdicts import verdict_on
from bcetools.core.tuning import Tuning
from bcetools.solver import solve_tuned
from bcetools.verify.records import Unreadable

WEAK = ("objective", "capacity-cuts", "subset-row-cuts", "enumeration")


def certified(instance, settings=None, tuning=None, monitor=None):
    files, monitor = [], monitor or Monitor()
    monitor.on_certificate = files.append
    solution = solve_tuned(instance, settings or Settings(), tuning or Tuning(), monitor=monitor)
    return solution, files[0]


def checked(content, labels=100_000):
    return verdict_on(io.BytesIO(content), labels, lambda claim: None, lambda line: None)


def lines_of(content):
    return [json.loads(line) for line in content.splitlines()]


def joined(lines):
    return "".join(json.dumps(line) + "\n" for line in lines).encode()


def variant(seed):
    """With few features, trees are deep."""
    dice = random.Random(seed)
    disable = tuple(feature for feature in WEAK if dice.random() < 0.5)
    branching = dice.choice(["strong", "cutset", "fractional"])
    return Settings(disable=disable, branching=branching, heuristic=seed % 3 == 0), dice.choice(
        [EAGER, Tuning()]
    )


def case(seed):
    """An instance and its optimum."""
    if seed % 2:
        instance = fleets.mixed(seed, fewest=False)
        instance.fleet = [replace(one, max_duration=None) for one in instance.fleet]
        return instance, (fleets.optimum(instance) or (0, None))[1]
    instance = knotty(seed, 8) if seed % 4 else tiny(seed, 1 + seed // 4 % 8)
    return instance, brute.optimum(instance)


def test_a_certificate_proves_what_brute_force_finds():
    seen = Counter()
    for seed in range(300):
        instance, best = case(seed)
        content = certified(instance, *variant(seed))[1]
        verdict = checked(content)
        expected = ("infeasible", None, None) if best is None else ("optimal", best, best)
        assert (verdict.proves, verdict.lower_bound, verdict.objective) == expected, (
            seed,
            verdict.explanation,
        )
        seen[verdict.proves] += 1
        for line in lines_of(content):
            seen.update([line["type"], *(f"{line['type']} {field}" for field in line)])
    for kind in ("infeasible", "cut", "branch arc", "branch set", "price enumerate", "set vehicle"):
        assert seen[kind] > 0, seen


def test_a_deep_tree():
    instance = read(EXAMPLES / "clustered50.txt", customers=18, capacity=70, vehicles=18)
    content = certified(instance, Settings(disable=WEAK, branching="fractional"))[1]
    assert sum(line["type"] == "branch" for line in lines_of(content)) > 10
    assert (checked(content).proves, checked(content).objective) == ("optimal", solve(instance).objective)


def test_the_bound_at_any_stop_is_certified():
    for seed in range(40):
        instance, best = case(4 * seed + 2)
        solution, content = certified(instance, *variant(seed), stopping_at(3 * seed))
        verdict = checked(content)
        assert (verdict.feasible, verdict.lower_bound) == (True, solution.lower_bound), verdict.explanation
        assert best is None or verdict.lower_bound <= best


def mutated(dice, lines):
    """One change to a step. The instance stays, so that brute force still speaks of it."""
    at = dice.randrange(len(lines))
    if at and dice.random() < 0.2:
        return lines[:at] + dice.choice([[], [lines[at]] * 2, [{"type": "leaf"}]]) + lines[at + 1 :]
    holder = lines[at] = json.loads(json.dumps(lines[at]))
    key = dice.choice([key for key in holder if key != "instance"])
    while isinstance(holder[key], list) and holder[key] and dice.random() < 0.9:
        holder, key = holder[key], dice.randrange(len(holder[key]))
    old = holder[key] if type(holder[key]) is int else 1
    holder[key] = dice.choice(
        [old + 1, old - 1, -old, 0, 2 * old, old // 2, old + 2**64, old + 2**30, -(2**57), None, []]
    )
    return lines


def test_nothing_false_is_accepted_after_mutation():
    outcomes = Counter()
    for seed in range(60):
        instance, best = case(seed)
        dice, original = random.Random(seed), lines_of(certified(instance, *variant(seed))[1])
        for _ in range(25):
            lines = list(original)
            if best is not None and dice.random() < 0.7:  # a false claim, which the damage might let through
                target = dice.choice([lines[0]["target"] + 1, None])
                lines[0] = lines[0] | {"target": target, "routes": None}
            for _ in range(dice.randint(0, 3)):
                lines = mutated(dice, lines)
            try:
                verdict = checked(joined(lines), 2000)
            except Unreadable:
                outcomes["unreadable"] += 1
                continue
            outcomes[verdict.feasible] += 1
            if verdict.feasible and best is not None:
                assert verdict.proves != "infeasible"
                assert verdict.lower_bound <= best <= (verdict.objective or best)
            assert not verdict.feasible or best is not None or verdict.objective is None
    assert min(outcomes[True], outcomes[False], outcomes["unreadable"]) > 50, outcomes


def test_a_file_that_is_cut_off_or_goes_on_is_never_accepted():
    content = certified(knotty(3, 8), Settings(disable=WEAK))[1]
    for damaged in [content[:end] for end in range(0, len(content) - 1, 37)] + [
        content * 2,
        content + b'{"type":"leaf"}',
    ]:
        try:
            assert not checked(damaged).feasible
        except Unreadable as fault:
            assert "no line of a certificate" in str(fault)


def test_a_cycle_that_gains_for_ever_is_undecided():
    lines = lines_of(certified(matrix_instance([[0, 5, 5], [5, 0, 0], [5, 0, 0]]))[1])
    price = {"type": "price", "unit": 1, "floor": -(10**9), "duals": [1, 1], "resources": [0], "turns": [100]}
    verdict = checked(joined([lines[0], price, {"type": "leaf"}]), 1000)
    assert (verdict.feasible, verdict.conclusive, verdict.violations[0].kind) == (False, False, "undecided")


@pytest.mark.parametrize("rounding", ["dimacs", "round", "exact"])
@pytest.mark.parametrize("place", ["plane", "speed", "earth"])
def test_the_checker_agrees_on_distances(rounding, place):
    dice = random.Random(1)
    points = [(round(dice.uniform(-9, 9), k % 4), dice.uniform(0, 9)) for k in range(7)]
    fields = ("lat", "lon") if place == "earth" else ("x", "y")
    nodes = [
        Node(id=k, demand=0.5 * bool(k), service=0.25, **dict(zip(fields, at, strict=True)))
        for k, at in enumerate(points)
    ]
    instance = replace(matrix_instance([[0]]), nodes=nodes, distances=None, rounding=rounding, capacity=1.75)
    solution, content = certified(replace(instance, speed=None if place == "plane" else 7))
    assert (checked(content).proves, checked(content).objective) == ("optimal", solution.objective)


@pytest.mark.parametrize("penalty", [None, 3])
@pytest.mark.parametrize("size", [1, 3])
def test_no_vehicles_or_no_customers(size, penalty):
    instance = matrix_instance([[1] * size] * size, vehicles=0)
    instance.nodes[1:] = [replace(node, penalty=penalty) for node in instance.nodes[1:]]
    solution, content = certified(instance)
    assert (checked(content).proves, checked(content).objective) == (solution.status, solution.objective)


@pytest.mark.parametrize(
    ("change", "settings", "name"),
    [
        ({"rules": [Rule(kind="apart", customers=[1, 2])]}, None, "rules"),
        ({"fewest_vehicles": True}, None, "fewest_vehicles"),
        ({"capacity": None, "fleet": [VehicleType(capacity=9, max_duration=9)]}, None, "max_duration"),
        ({}, Settings(master="arcs"), "--master arcs"),
        ({}, Settings(enable=("probing",)), "--enable probing"),
    ],
)
def test_what_is_not_covered_is_refused_by_name(change, settings, name):
    with pytest.raises(InputError, match=f"cannot cover {name}"):
        certified(replace(matrix_instance([[1] * 3] * 3), **change), settings)
