"""A small instance whose every fault can be worked out by hand."""

import json

# Customers 1 to 4 lie 10 apart on a line from the depot. Each takes 5 to serve.
LINE = {
    "type": "instance",
    "name": "line",
    "capacity": 10,
    "vehicles": 2,
    "nodes": [{"id": 0, "x": 0, "y": 0, "due": 150}]
    + [
        {"id": k, "x": 10 * k, "y": 0, "demand": 3, "service": 5, "due": due}
        for k, due in enumerate([100, 100, 55, 100], 1)
    ],
}
GOOD = [[1, 2], [3, 4]]  # costs 120


def stream(*items):
    return "".join(json.dumps(item) + "\n" for item in items)


def solution(routes, **fields):
    return {"type": "solution", "name": "line", "status": "feasible", "routes": routes, **fields}


def assignment(used=(), unused=()):
    return {"type": "assignment", "used": used, "unused": unused}


def nogood(used=(), unused=(), **fields):
    return {"type": "nogood", "used": used, "unused": unused, **fields}


def of_type(kind, found):
    return [record for record in found if record["type"] == kind]
