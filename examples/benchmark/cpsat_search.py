"""Run CP-SAT on one thread."""

from collections.abc import Callable

from modelling import Answer
from ortools.sat.python import cp_model

from bcetools.records import Routes


def search(
    model: cp_model.CpModel,
    seconds: float,
    linearization: int,
    routes_of: Callable[[cp_model.CpSolver], Routes],
) -> Answer:
    """At `linearization` 0 CP-SAT is a clause-learning CP solver; at 2 it has an LP with routing cuts."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = linearization
    solver.parameters.max_time_in_seconds = seconds
    status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {model.validate()}")
    if status == cp_model.INFEASIBLE:
        return Answer(finished=True)
    routes = None if status == cp_model.UNKNOWN else routes_of(solver)
    return Answer(status == cp_model.OPTIMAL, solver.best_objective_bound, routes)
