"""Run another solver on instance files, and write `solution` records for bce-report.

    python peers.py cpsat --time-limit 60 set/*.txt > cpsat.jsonl

cpsat is CP-SAT's routing model; mip and cp are the paper's baselines.
"""

import argparse
import importlib.util
import math
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

from modelling import Answer, Graph

from bcetools.errors import InputError
from bcetools.formats.reader import read
from bcetools.formats.stream import Writer
from bcetools.messages import label
from bcetools.problem.evaluation import cost_of, violations_of
from bcetools.problem.scaled import scaled
from bcetools.records import Instance, Solution

MODELS = {"cpsat": "circuit_model", "mip": "flow_model", "cp": "successor_model"}


def run(peer: str, instance: Instance, time_limit: float) -> Solution:
    """Time the peer, model building included, and trust none of its routes unchecked."""
    # Only this peer's library is loaded: OR-Tools and highspy each bring their own copy of HiGHS.
    model = importlib.import_module(MODELS[peer])
    began = time.monotonic()
    problem = scaled(instance)
    graph = Graph(problem)
    if not problem.customers:
        answer = Answer(True, 0, [])
    elif not problem.vehicles or graph.strands_a_customer():
        answer = Answer(True)
    else:
        answer = model.solve(problem, graph, began + time_limit)
    seconds = round(time.monotonic() - began, 3)

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    solution = Solution(
        name=instance.name,
        status="infeasible" if answer.finished else "unknown",
        seconds=seconds,
        stats={"peak_memory_mb": round(peak, 1)} | ({} if answer.finished else {"stopped": "time_limit"}),
        settings={"solver": peer, "time_limit": time_limit},
        instance=instance,
    )
    bound = None if answer.bound is None else max(0, math.ceil(answer.bound - 1e-4))
    if answer.routes is not None:
        if violations := violations_of(problem, answer.routes):
            raise RuntimeError(f"{peer} gave routes that do not work: {violations[0].message}")
        cost = cost_of(problem, answer.routes)
        bound = cost if answer.finished else bound
        solution.status = "optimal" if answer.finished else "feasible"
        solution.routes, solution.objective = answer.routes, cost / problem.scale
        solution.gap = None if bound is None else (cost - bound) / max(cost, 1)
    solution.lower_bound = None if bound is None else bound / problem.scale
    return solution


def run_apart(peer: str, instance: Instance, time_limit: float) -> Solution:
    """A fresh process gives each instance its own peak memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(run, peer, instance, time_limit).result()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("peer", choices=MODELS)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--time-limit", type=float, default=60.0, help="seconds for each instance (60)")
    parser.add_argument("--customers", type=int, help="keep the first N customers")
    options = parser.parse_args()
    if options.peer != "mip" and importlib.util.find_spec("ortools") is None:
        parser.error(f"{options.peer} needs OR-Tools; install bcetools[benchmark]")
    if not options.time_limit >= 0:
        parser.error("the time limit must be at least 0")
    code = 0
    for file in options.files:
        try:
            instance = read(file, customers=options.customers)
            Writer().write(run_apart(options.peer, instance, options.time_limit))
        except (InputError, RuntimeError) as error:
            where = "" if isinstance(error, InputError) else f"{label(file)}: "
            print(f"peers.py: {where}{error}", file=sys.stderr)
            code = 2
    return code


if __name__ == "__main__":
    sys.exit(main())
