"""Solutions in CVRPLIB's .sol form."""

from pathlib import Path

from bcetools.messages import amount
from bcetools.records import Solution
from bcetools.report.file_names import free_name, stem_of
from bcetools.report.results import Runs


def render(solution: Solution) -> str:
    routes = [route for route in solution.routes or [] if route]
    lines = [f"Route #{k}: {' '.join(map(str, route))}" for k, route in enumerate(routes, 1)]
    if solution.objective is not None:
        lines.append(f"Cost {amount(solution.objective)}")
    return "".join(line + "\n" for line in lines)


def best_solutions(runs: Runs) -> dict[str, Solution]:
    """The cheapest routes for each instance that has some, by the instance's title."""
    found = {}
    for row in runs.instances:
        solutions = [group.results[row].solution for group in runs.groups if row in group.results]
        if routed := [solution for solution in solutions if solution.routes is not None]:
            found[runs.title_of(row)] = min(routed, key=lambda s: (s.objective is None, s.objective))
    return found


def export(solutions: dict[str, Solution], folder: Path) -> None:
    """A file for each solution. Whatever the names, all land in `folder`, and none on top of another."""
    folder.mkdir(parents=True, exist_ok=True)
    taken: set[str] = set()
    for title, solution in solutions.items():
        name = free_name(stem_of(title, "solution"), taken)
        (folder / f"{name}.sol").write_text(render(solution))
