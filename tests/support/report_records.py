"""Records made up for the tests of bce-report."""

import json

from commands import run

# Routes [[1, 2], [3]] cost 5 + 5 + 10 and 4 + 4.
PLACES = [(0, 0), (3, 4), (6, 8), (0, -4)]


def instance(name="A", **changes):
    nodes = [{"id": k, "x": x, "y": y, "demand": 2 * k, "due": 100} for k, (x, y) in enumerate(PLACES)]
    return {"type": "instance", "name": name, "capacity": 6, "nodes": nodes} | changes


def solution(name="A", lower=28.0, upper=28.0, seconds=1.0, **changes):
    status = "unknown" if upper is None else "optimal" if lower == upper else "feasible"
    return {
        "type": "solution",
        "name": name,
        "status": status,
        "objective": upper,
        "lower_bound": lower,
        "routes": None if upper is None else [[1, 2], [3]],
        "seconds": seconds,
        "instance": instance(name),
    } | changes


def lines(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


def report(records, *arguments, **options):
    done = run("bce-report", *arguments, stdin=lines(*records), **options)
    done.stdout = done.stdout.decode()
    return done
