"""A program written against release 0.1.0, which uses its whole Python API. Never edit it."""

import sys

import bcetools
from bcetools import Arcs, InputError, Instance, Monitor, Node, Settings, Solution, Verdict

nodes = [
    Node(id=0, x=0, y=0, demand=0, ready=0, due=100, service=0),
    Node(id=1, x=3, y=4, demand=4, ready=0, due=50, service=1),
    Node(id=2, x=6, y=8, demand=4, ready=0, due=50, service=1),
    Node(id=3, x=0, y=-5, demand=4, ready=0, due=None, service=1),
]
tiny = Instance(version=1, name="tiny", capacity=8, vehicles=3, rounding="round", nodes=nodes, distances=None)
solution = bcetools.solve(tiny)
assert isinstance(solution, Solution)
assert (solution.status, solution.objective, solution.lower_bound, solution.gap) == ("optimal", 30, 30, 0)
assert (solution.version, solution.name, solution.explanation, solution.instance) == (1, "tiny", None, tiny)
assert solution.routes_from in ("heuristic", "search")
assert solution.seconds >= 0
assert {"nodes", "work", "history", "peak_memory_mb"} <= set(solution.stats)

verdict = bcetools.check(tiny, solution.routes)
assert isinstance(verdict, Verdict)
assert (verdict.feasible, verdict.objective, verdict.conclusive, verdict.violations) == (True, 30, True, [])
(broken,) = bcetools.check(tiny, [(1, 2, 3)]).violations
assert (broken.kind, broken.route, broken.customer, broken.value, broken.limit) == (
    "overload",
    1,
    None,
    12,
    8,
)


class NotNeighbours:
    def propagate(self, arcs: Arcs) -> None:
        arcs.forbid((1, 2), used=[], unused=[])
        if arcs.successor(2) == 1 or arcs.predecessor(1) == 2:
            assert arcs.is_used((2, 1))
            assert not arcs.is_unused((2, 1))
            arcs.fail(used=[(2, 1)])


apart = bcetools.solve(tiny, constraints=[NotNeighbours()], initial=[[1], [2], [3]])
assert (apart.status, apart.objective) == ("optimal", 39)

instance = bcetools.read(sys.argv[1], customers=8, capacity=200, vehicles=8, rounding="dimacs")
settings = Settings(
    preset="paper",
    master="arcs",
    branching="fractional",
    strengthen=False,
    heuristic=False,
    enable=("windows",),
    disable=("probing",),
    time_limit=600,
    node_limit=10**6,
    gap=0.0,
    seed=1,
    dive_nodes=10,
)
progress, nogoods, cuts = [], [], []
monitor = Monitor(lambda: False, progress.append, nogoods.append, cuts.append, print)
watched = bcetools.solve(instance, settings, monitor=monitor)
assert (watched.status, watched.objective) == ("optimal", bcetools.solve(instance).objective)
assert watched.settings["preset"] == "paper"
seconds, count, bound, best, gap = progress[-1]
assert (progress[-1].bound, progress[-1].best, progress[-1].gap) == (bound, best, 0)
assert nogoods[0].used or nogoods[0].unused
assert nogoods[0].cheaper_than is None
assert cuts[0].kind
assert all(len(term) == 3 for term in cuts[0].terms)
assert isinstance(cuts[0].at_least, int)
assert bcetools.solve(instance, monitor=Monitor(should_stop=lambda: True)).stats["stopped"] == "interrupted"

try:
    Settings(gap=2)
except InputError as error:
    print(isinstance(error, ValueError))
