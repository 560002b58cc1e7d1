"""Run another solver on instance files, and write `solution` records for bce-report.

    python peers.py cpsat --time-limit 60 set/*.txt > cpsat.jsonl

cpsat is CP-SAT's routing model; mip and cp are the paper's baselines; vrpsolvereasy is branch-cut-and-price.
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
from msgspec import UNSET
from msgspec.structs import replace

from bcetools import check
from bcetools.errors import InputError
from bcetools.formats.finishing import validated
from bcetools.formats.reader import read, read_records
from bcetools.formats.stream import Writer
from bcetools.messages import label
from bcetools.problem.evaluation import cost_of
from bcetools.problem.scaled import scaled
from bcetools.records import VERSION, Instance, Solution, VehicleType

MODELS = {
    "cpsat": "circuit_model",
    "mip": "flow_model",
    "cp": "successor_model",
    "vrpsolvereasy": "bapcod_model",
}
LIBRARIES = {"cpsat": "ortools", "cp": "ortools", "vrpsolvereasy": "VRPSolverEasy"}


def is_modelled(peer: str, instance: Instance) -> bool:
    """Version 1 is; for cpsat also rules, and for VRPSolverEasy types of any size, number and cost."""
    if peer == "cpsat":
        instance = validated(replace(instance, rules=UNSET))
    if peer != "vrpsolvereasy" or not instance.fleet:
        return instance.version == VERSION
    bare = [VehicleType(capacity=one.capacity) for one in instance.fleet]
    stripped = [
        replace(one, name=None, count=None, fixed_cost=None, distance_cost=None) for one in instance.fleet
    ]
    plain = validated(replace(instance, fleet=UNSET, capacity=bare[0].capacity))
    return stripped == bare and plain.version == VERSION


def run(peer: str, instance: Instance, time_limit: float, cutoff: float | None) -> Solution:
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
    elif peer == "vrpsolvereasy":
        answer = model.solve(problem, cutoff, began + time_limit)
    else:
        answer = model.solve(problem, graph, began + time_limit)
    seconds = round(time.monotonic() - began, 3)

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    solution = Solution(
        version=instance.version,
        name=instance.name,
        status="infeasible" if answer.finished else "unknown",
        seconds=seconds,
        stats={"peak_memory_mb": round(peak, 1)} | ({} if answer.finished else {"stopped": "time_limit"}),
        settings={"solver": peer, "time_limit": time_limit} | ({} if cutoff is None else {"cutoff": True}),
        instance=instance,
    )
    bound = None if answer.bound is None else max(0, math.ceil(answer.bound - 1e-4))
    if answer.routes is not None:
        if violations := check(instance, answer.routes).violations:
            raise RuntimeError(f"{peer} gave routes that do not work: {violations[0].message}")
        cost = cost_of(problem, answer.routes)
        bound = cost if answer.finished else bound
        solution.status = "optimal" if answer.finished else "feasible"
        solution.routes, solution.objective = answer.routes, cost / problem.cost_scale
        solution.gap = None if bound is None else (cost - bound) / max(cost, 1)
    solution.lower_bound = None if bound is None else bound / problem.cost_scale
    return solution


def run_apart(peer: str, instance: Instance, time_limit: float, cutoff: float | None) -> Solution:
    """A fresh process gives each instance its own peak memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(run, peer, instance, time_limit, cutoff).result()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("peer", choices=MODELS)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--time-limit", type=float, default=60.0, help="seconds for each instance (60)")
    parser.add_argument("--customers", type=int, help="keep the first N customers")
    parser.add_argument(
        "--cutoffs", help="for vrpsolvereasy: solution records, whose costs it need not exceed"
    )
    options = parser.parse_args()
    if options.peer in LIBRARIES and importlib.util.find_spec(LIBRARIES[options.peer]) is None:
        parser.error(f"{options.peer} needs {LIBRARIES[options.peer]}; install bcetools[benchmark]")
    if not options.time_limit >= 0:
        parser.error("the time limit must be at least 0")
    known = read_records(options.cutoffs) if options.cutoffs else []
    cutoffs = {record.name: record.objective for record in known if isinstance(record, Solution)}
    code = 0
    for file in options.files:
        try:
            instance = read(file, customers=options.customers)
            if not is_modelled(options.peer, instance):
                raise RuntimeError(f"the model for {options.peer} lacks some of its features")
            Writer().write(run_apart(options.peer, instance, options.time_limit, cutoffs.get(instance.name)))
        except (InputError, RuntimeError) as error:
            where = "" if isinstance(error, InputError) else f"{label(file)}: "
            print(f"peers.py: {where}{error}", file=sys.stderr)
            code = 2
    return code


if __name__ == "__main__":
    sys.exit(main())
