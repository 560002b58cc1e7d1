"""Fleets in files, and nonsense in records."""

import json

import pytest
from commands import EXAMPLES

from bcetools import InputError, VehicleType, read, solve
from bcetools.problem.scaled import scaled

VRPLIB = """NAME: two
TYPE: MDVRP
DIMENSION: 5
VEHICLES: 3
EDGE_WEIGHT_TYPE: EUC_2D
VEHICLES_MAX_DURATION: 90
NODE_COORD_SECTION
1 0 0
2 30 0
3 3 4
4 27 4
5 15 80
DEMAND_SECTION
1 0
2 0
3 4
4 5
5 1
PRIZE_SECTION
1 0
2 0
3 100
4 100
5 2
CAPACITY_SECTION
1 6
2 6
3 9
VEHICLES_DEPOT_SECTION
1 1
2 1
3 2
VEHICLES_ALLOWED_CLIENTS_SECTION
1 3 5
2 5 3
3 4
DEPOT_SECTION
1
2
EOF
"""
CORDEAU = """6 2 2 2
50 10
0 12
1 3 4 1 5 1 2 1 2 0 40
2 27 4 1 6 1 2 1 2 0 40
3 0 0 0 0 0 0 0 100
4 30 0 0 0 0 0 0 100
"""


def read_text(folder, text, **options):
    (folder / "file").write_text(text)
    return read(folder / "file", **options)


def test_vrplib_vehicles_that_are_alike_become_one_type(tmp_path):
    instance = read_text(tmp_path, VRPLIB)
    assert [node.id for node in instance.nodes] == [1, 3, 4, 5, 2] and instance.version == 2
    assert instance.fleet == [
        VehicleType(capacity=6, count=2, max_duration=90, serves=[1, 3]),
        VehicleType(capacity=9, count=1, max_duration=90, serves=[2], start=4),
    ]
    solution = solve(instance)
    assert (solution.objective, solution.unserved, solution.vehicle_types) == (22, [3], [0, 1])


def test_cordeau_gives_each_depot_its_vehicles(tmp_path):
    instance = read_text(tmp_path, CORDEAU)
    assert instance.fleet == [
        VehicleType(capacity=10, count=2, max_duration=50),
        VehicleType(capacity=12, count=2, start=3),
    ]
    assert solve(instance).objective == 20


def test_fewer_customers_keep_the_depots(tmp_path):
    instance = read_text(tmp_path, VRPLIB, customers=2)
    assert [node.id for node in instance.nodes] == [1, 3, 4, 2]
    assert [(one.start, one.serves) for one in instance.fleet] == [(None, [1]), (3, [2])]


def test_a_degree_on_the_equator_in_km_and_minutes(tmp_path):
    nodes = [{"id": 0, "lat": 0, "lon": 179.5}, {"id": 1, "lat": 0, "lon": -179.5}]
    record = {"type": "instance", "name": "a", "capacity": 1, "nodes": nodes}
    problem = scaled(read_text(tmp_path, json.dumps(record), speed=30))
    assert [problem.unscaled(one[0, 1]) for one in (problem.distance, problem.duration)] == [111.195, 222.39]


@pytest.mark.parametrize(
    ("path", "value", "word"),
    [
        ("fleet.0.fixed_cost", -1, "fixed_cost"),
        ("fleet.0.distance_cost", -1, "distance_cost"),
        ("fleet.0.count", -1, "count"),
        ("fleet.0.start", 3, "start"),
        ("fleet.0.end", 99, "end"),
        ("fleet.1.end", 0, "open"),
        ("fleet.1.serves", [9], "serves"),
        ("fleet.1.capacity", [1, 2, 3], "capacity"),
        ("fleet", [], "fleet"),
        ("nodes.1.demand", [1], "demand"),
        ("nodes.1.penalty", -1, "penalty"),
        ("nodes.1.lat", 91, "lat"),
        ("nodes.1.depot", True, "depot"),
        ("durations", [[0]], "duration"),
        ("speed", 0, "speed"),
        ("fewest_vehicles", True, "fewest_vehicles"),
        ("rules", [{"kind": "apart", "customers": [1, 9]}], "rules[0] names 9"),
        (
            "rules",
            [{"kind": "together", "customers": [1, 2]}, {"kind": "near"}],
            'rules[1] has the kind "near"',
        ),
        ("rules", [{"kind": "apart", "customers": [1, 1]}], "twice"),
        ("rules", [{"kind": "apart", "customers": [1, 2], "unless": 3}], "unless"),
        ("rules", [{"kind": "apart", "customers": [1, 2], "least": 3}], "has no least"),
        ("rules", [{"kind": "gap", "first": 1, "second": 2}], "needs least or most"),
        ("rules", [{"kind": "gap", "first": 1, "second": 2, "least": 2, "most": 1}], "more than its most"),
        ("rules", [{"kind": "docks", "customers": [1, 2], "at_once": 0}], "at_once"),
        ("rules", [{"kind": "apart", "customers": [1, 2]}] * 2001, "2,000 rules"),
    ],
)
def test_nonsense_names_its_field(tmp_path, path, value, word):
    record = inner = json.loads((EXAMPLES / "couriers8.json").read_text())
    *steps, last = path.split(".")
    for step in steps:
        inner = inner[int(step) if step.isdigit() else step]
    inner[last] = value
    with pytest.raises(InputError) as caught:
        read_text(tmp_path, json.dumps(record))
    assert word in str(caught.value).partition(": ")[2] and "\n" not in str(caught.value)
