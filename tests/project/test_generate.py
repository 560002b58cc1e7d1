"""The example instances and their generator."""

import random
import re
import runpy
import sys

import pytest
from commands import EXAMPLES
from samples import saved

from bcetools.formats.reader import read
from bcetools.problem.scaled import scaled

GENERATOR = runpy.run_path(str(EXAMPLES.parent / "generate.py"))
RECIPES = dict(re.findall(r"^\| `(\S+)` \| `(--.*)` \|$", (EXAMPLES / "README.md").read_text(), re.MULTILINE))


@pytest.mark.parametrize("name", sorted({"clustered50.txt", "random25.txt", *RECIPES}))
def test_an_example_matches_its_recipe(name, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["generate.py", *RECIPES[name].split()])
    GENERATOR["main"]()
    assert capsys.readouterr().out == (EXAMPLES / name).read_text()


@pytest.mark.parametrize("rounding", ["dimacs", "round", "exact"])
@pytest.mark.parametrize(
    ("customers", "layout", "windows"),
    [(0, "random", "wide"), (1, "clustered", "narrow"), (31, "mixed", "narrow"), (45, "clustered", "wide")],
)
def test_the_planted_routes_are_feasible(tmp_path, customers, layout, windows, rounding):
    text = GENERATOR["generate"](customers, layout, windows, seed=9, tight_capacity=True, tight_fleet=True)
    problem = scaled(read(saved(tmp_path, text), rounding=rounding))
    dice = random.Random(9)
    stops = GENERATOR["scatter"](dice, customers, layout)
    planted = GENERATOR["plant_routes"](
        dice, GENERATOR["Stop"](50, 50), stops, GENERATOR["WINDOWS"][windows][0]
    )
    routes = [[stops.index(stop) + 1 for stop in route] for route in planted]
    assert sorted(k for route in routes for k in route) == list(range(1, customers + 1))
    assert len(routes) == problem.vehicles
    for route in routes:
        assert sum(problem.demand[k] for k in route) <= problem.capacity
        clock = 0
        for here, there in zip([0, *route], [*route, 0], strict=True):
            clock = max(problem.ready[there], clock + problem.service[here] + problem.distance[here, there])
            assert clock <= problem.due[there]
