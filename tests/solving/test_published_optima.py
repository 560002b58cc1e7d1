"""A few quick proofs of published optima."""

import csv

import brute
import pytest
from variants import MASTERS, assert_proved

from bcetools import Settings, read, solve


def optimum_of(published, name, customers):
    with open(published / "optima.csv") as file:
        rows = {(row["name"], int(row["customers"])): row["optimum"] for row in csv.DictReader(file)}
    return float(rows[name, customers])


def test_the_papers_algorithm_proves_c205(published):
    solution = solve(read(published / "solomon" / "C205.txt"), Settings(preset="paper", branching="activity"))
    assert (solution.status, solution.objective, solution.lower_bound) == ("optimal", 586.4, 586.4)


@pytest.mark.parametrize("master", MASTERS)
@pytest.mark.parametrize("name", ["C103", "C206", "R102", "R105", "R201", "RC101", "RC105", "RC201"])
def test_25_customers(published, master, name):
    instance = read(published / "solomon" / f"{name}.txt", customers=25)
    solution = solve(instance, Settings(master=master, heuristic=False))
    assert (solution.status, solution.objective) == ("optimal", optimum_of(published, name, 25))


@pytest.mark.parametrize("name", ["C101", "R101"])
def test_100_customers_with_the_defaults(published, name):
    solution = solve(read(published / "solomon" / f"{name}.txt"))
    assert (solution.status, solution.objective) == ("optimal", optimum_of(published, name, 100))


@pytest.mark.parametrize("customers", [7, 15])
def test_a_real_asymmetric_matrix(published, customers):
    instance = read(published / "forms" / "ortec_n258.txt", customers=customers)
    solutions = [solve(instance, Settings(master=master, heuristic=False)) for master in MASTERS]
    for solution in solutions:
        assert_proved(solution, brute.optimum(instance) if customers < 9 else solutions[0].objective)
