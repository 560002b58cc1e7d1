"""Scaling to integers, against exact arithmetic."""

import decimal
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bcetools.errors import InputError
from bcetools.problem.euclidean import grid_distances
from bcetools.problem.scaled import scaled
from bcetools.records import Instance, Node

MODES = {"down": decimal.ROUND_FLOOR, "nearest": decimal.ROUND_HALF_UP, "up": decimal.ROUND_CEILING}


def at(*points):
    return [Node(id=k, x=x, y=y, due=100) for k, (x, y) in enumerate(points)]


def problem_of(nodes, capacity=1, **fields):
    return scaled(Instance(name="", capacity=capacity, nodes=nodes, **fields))


def expect_exact(points, scale, direction):
    """The precision covers the square of the smallest float, which only the short lists can hold."""
    with decimal.localcontext(prec=1500 if len(points) <= 4 else 50):
        exact = [(Decimal(str(x)), Decimal(str(y))) for x, y in points]
        roots = [[((x - u) ** 2 + (y - v) ** 2).sqrt() * scale for u, v in exact] for x, y in exact]
        expected = [[int(root.to_integral_value(MODES[direction])) for root in row] for row in roots]
    assert grid_distances(at(*points), scale, direction).tolist() == expected


COORDINATES = st.one_of(
    st.integers(-20, 20),
    st.integers(-20, 20).map(lambda k: k / 20),
    st.integers(-20, 20).map(lambda k: k / 10**7),
    st.integers(-(10**6), 10**6),
    st.floats(-100, 100),
)


@given(
    st.lists(st.tuples(COORDINATES, COORDINATES), min_size=1, max_size=4),
    st.sampled_from([1, 10, 10**6]),
    st.sampled_from(list(MODES)),
)
def test_distances_are_exact(points, scale, direction):
    expect_exact(points, scale, direction)


@pytest.mark.parametrize("direction", MODES)
@pytest.mark.parametrize(
    ("points", "scale"),
    [
        ([(0.1, 0), (0.3, 0), (0.4, 0.4), (0.35, 0)], 10),  # 0.3 - 0.1 < 0.2 in floats
        ([(0, 0), (2 * 10**12, 2 * 10**6), (9 * 10**12, 1), (10**12, 10**6)], 1),  # a hair from the grid
        ([(10**12 + 0.1, 0), (10**12 + 0.3, 0)], 10),
        ([(1e-30, 0), (3, 0), (3, 4), (0, 0)], 10),
        ([(k * 0.5, 0) for k in range(40)], 1),  # more than one block
    ],
)
def test_distances_at_the_grid_edges(points, scale, direction):
    expect_exact(points, scale, direction)


@pytest.mark.parametrize(
    ("rounding", "point", "scale", "distance"),
    [
        ("dimacs", (3, 4), 10, 50),
        ("dimacs", (2, 3), 10, 36),
        ("round", (2, 3), 1, 4),
        ("exact", (2, 2), 10**6, 2828427),
        ("exact", (0.03, 0.04), 100, 5),
    ],
)
def test_the_scale_is_the_least_that_loses_nothing(rounding, point, scale, distance):
    problem = problem_of(at((0, 0), point), rounding=rounding)
    assert (problem.scale, problem.distance[0, 1], problem.due[1]) == (scale, distance, 100 * scale)


def test_decimal_times_and_loads_keep_the_rounding_rule():
    nodes = [Node(id=0, x=0, y=0, due=9), Node(id=1, x=2, y=3, demand=0.07, ready=1.001, due=4.35)]
    problem = problem_of(nodes, capacity=0.1 + 0.2)
    assert (problem.scale, problem.distance[0, 1], problem.ready[1], problem.due[1]) == (
        1000,
        3600,
        1001,
        4350,
    )
    assert (problem.load_scale, problem.capacity, problem.demand) == (100, 30, [0, 7])
    assert (problem.text(1001), problem.text(-20), problem.load_text(7)) == ("1.001", "-0.020", "0.07")
    assert (problem.unscaled(4350), problem.unscaled_load(7)) == (4.35, 0.07)


def test_a_matrix_is_rounded_at_the_sixth_decimal_and_its_diagonal_ignored():
    nodes = [Node(id=0), Node(id=1)]
    assert problem_of(nodes, distances=[[1e13, 0.29], [0.1 + 0.2, 0.001]]).distance.tolist() == [
        [0, 29],
        [30, 0],
    ]
    assert problem_of(nodes, distances=[[0, 2 / 3], [0, 0]]).distance.tolist() == [[0, 666667], [0, 0]]


def test_the_horizon_allows_the_slowest_route():
    nodes = [Node(id=0, service=1), Node(id=1, ready=50, service=2), Node(id=2, service=3)]
    problem = problem_of(nodes, distances=[[0, 7, 1], [1, 0, 8], [9, 1, 0]], rounding="round")
    assert len(set(problem.due)) == 1
    assert problem.due[0] >= 50 + 2 + 8 + 3 + 9


@pytest.mark.parametrize(
    ("customers", "vehicles", "expected"), [(0, None, 0), (2, None, 2), (2, 0, 0), (2, 9, 2)]
)
def test_the_fleet_is_at_most_the_customers(customers, vehicles, expected):
    assert problem_of(at(*[(0, 0)] * (customers + 1)), vehicles=vehicles).vehicles == expected


@pytest.mark.parametrize(
    "nodes",
    [
        at((0, 0), (2e12, 0)),
        [Node(id=0, x=0, y=0), Node(id=1, x=9e11, y=0)],
        [Node(id=0, x=0, y=0, due=2e12)],
    ],
    ids=["distance", "horizon", "time"],
)
def test_values_too_large_once_scaled_are_refused(nodes):
    with pytest.raises(InputError, match="too large"):
        problem_of(nodes)
