"""VRPSolverEasy: BaPCod's branch-cut-and-price on CLP. Release 0.1.2 ships the solver; later ones do not."""

import contextlib
import itertools
import os
import tempfile
import time

from modelling import Answer
from VRPSolverEasy.src import solver

from bcetools.problem.scaled import Problem

OPTIMAL = 0
NO_SOLUTION = (-8, 2)  # too little capacity, and nothing under the cutoff
NO_CUTOFF = 1e9


def solve(problem: Problem, cutoff: float | None, deadline: float) -> Answer:
    """It has no heuristic of its own, so its authors advise a cutoff, in the file's units."""
    model, unit = solver.Model(), problem.unscaled
    hours = {"tw_begin": unit(problem.ready[0] + problem.service[0]), "tw_end": unit(problem.due[0])}
    for number, vehicle in enumerate(problem.fleet, 1):
        model.add_vehicle_type(
            number,
            0,
            0,
            capacity=vehicle.capacities[0],
            max_number=vehicle.count,
            fixed_cost=problem.unscaled_cost(vehicle.fixed),
            var_cost_dist=vehicle.rate * problem.scale / problem.cost_scale,
            **hours,
        )
    model.add_depot(id=0, **hours)
    for k in range(1, problem.customers + 1):
        # Its windows bound the end of service.
        window = {"tw_begin": unit(problem.ready[k]), "tw_end": unit(problem.due[k] + problem.service[k])}
        model.add_customer(id=k, service_time=unit(problem.service[k]), demand=problem.demand[k], **window)
    directed = bool((problem.distance != problem.distance.T).any())
    for tail, head in (itertools.permutations if directed else itertools.combinations)(
        range(problem.customers + 1), 2
    ):
        step = unit(problem.distance[tail, head])
        model.add_link(start_point_id=tail, end_point_id=head, is_directed=directed, distance=step, time=step)
    limit = max(1, round(deadline - time.monotonic()))
    upper = NO_CUTOFF if cutoff is None else cutoff + max(1 / problem.cost_scale, 1e-5 * cutoff)
    model.set_parameters(time_limit=limit, solver_name="CLP", upper_bound=upper, print_level=-1)
    os.dup2(2, 1)  # what it prints must stay out of the records; this process writes none
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # it leaves a file there
        model.solve()
    routes = [route.point_ids[1:-1] for route in model.solution.routes]
    finished = model.status == OPTIMAL or (model.status in NO_SOLUTION and cutoff is None)
    return Answer(finished, model.statistics.best_lb * problem.cost_scale, routes or None)
