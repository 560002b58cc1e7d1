"""Files as people really store them, against their clean twins and the vrplib package."""

import numpy as np
import pytest
import vrplib
from samples import values

from bcetools.errors import InputError
from bcetools.formats.reader import read, read_records
from bcetools.problem.scaled import scaled

# Each form's twin, its customers, its fleet, and the capacity to pass where it gives none.
TWINS = {
    "cordeau_r101": ("solomon/R101.txt", 100, 19, None),
    "depot_is_1_R101.txt": ("solomon/R101.txt", 100, None, 200),
    "headerless_R101.txt": ("solomon/R101.txt", 100, None, 200),
    "headerless_tabs_RC1.txt": ("solomon/RC101.txt", 100, None, 200),
    "lkh3_C101.25.3.vrptw": ("solomon/C101.txt", 25, 3, None),
    "lkh3_C1_2_1.200.20.vrptw": ("large/C1_2_1.txt", 200, 20, None),
    "table_C101.csv": ("solomon/C101.txt", 100, None, 200),
    "vrplib_RC208.vrp": ("solomon/RC208.txt", 100, 25, None),
    "vrprep_C101_025.xml": ("solomon/C101.txt", 25, 25, None),
}


@pytest.mark.parametrize("form", TWINS)
def test_a_form_equals_its_twin(published, form):
    name, customers, vehicles, capacity = TWINS[form]
    instance = read(published / "forms" / form, capacity=capacity)
    twin = read(published / name, customers=customers)
    assert (values(instance), instance.capacity, instance.vehicles) == (values(twin), twin.capacity, vehicles)
    assert instance.rounding == ("exact" if "C1_2_1" in form else "dimacs")


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("forms/classic_named_vrp.vrp", "solomon"),
        ("forms/dimacs_toy.txt", "solomon"),
        ("forms/ortec_n258.txt", "vrplib"),
        ("forms/vrplib_explicit_OkSmall.txt", "vrplib"),
        ("large/R1_10_1.vrp", "vrplib"),
    ],
)
def test_agreement_with_the_vrplib_package(published, name, form):
    instance = read(published / name)
    theirs = vrplib.read_instance(published / name, instance_format=form, compute_edge_weights=False)
    ours = np.array(values(instance))
    assert (
        ours[:, :5] == np.column_stack([theirs["node_coord"], theirs["demand"], theirs["time_window"]])
    ).all()
    assert (ours[1:, 5] == np.broadcast_to(theirs["service_time"], len(ours))[1:]).all()
    assert (instance.capacity, instance.vehicles) == (theirs["capacity"], theirs["vehicles"])
    assert instance.distances == (theirs["edge_weight"].tolist() if "edge_weight" in theirs else None)


def test_the_damaged_table(published):
    with pytest.raises(InputError, match=r'line 38: ready time "0.00    1" is not a number'):
        read(published / "forms" / "table_C104_damaged.csv")


def test_published_routes_cost_what_they_claim(published):
    paths = sorted((published / "solomon").glob("*.sol"))
    assert len(paths) == 56
    for path in paths:
        (solution,) = read_records(str(path))
        problem = scaled(read(path.with_suffix(".txt")))
        cost = sum(problem.distance[[0, *route], [*route, 0]].sum() for route in solution.routes)
        assert problem.unscaled(cost) == solution.objective, path.name


@pytest.mark.parametrize(
    ("name", "routes"),
    [("cvrplib_RC208.sol", 4), ("sintef_c101.txt", 10), ("sintef_r103_zeropadded.txt", 13)],
)
def test_published_solutions(published, name, routes):
    (solution,) = read_records(str(published / "solutions" / name))
    assert len(solution.routes) == routes
    assert sorted(customer for route in solution.routes for customer in route) == list(range(1, 101))
