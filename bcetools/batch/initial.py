"""Routes to start from."""

from collections.abc import Callable

from bcetools.errors import InputError
from bcetools.formats.reader import read_records
from bcetools.messages import label
from bcetools.records import Instance, Routes, Solution, customers_of, given


class InitialRoutes:
    """A file of one solution, whatever its name, or of several, such as an earlier run."""

    def __init__(self, source: str, on_torn: Callable[[str], None]) -> None:
        solutions = [
            record for record in read_records(source, on_torn=on_torn) if isinstance(record, Solution)
        ]
        self._several = len(solutions) > 1
        self._solutions = [solution for solution in solutions if solution.routes is not None]
        if not self._solutions:
            raise InputError(f"{label(source)} holds no routes to start from")

    def for_instance(self, instance: Instance) -> Routes | None:
        """Among several solutions, the cheapest with this instance's name and number of customers."""
        if not self._several:
            return self._solutions[0].routes
        customers = customers_of(instance)
        least = customers - sum(given(node.penalty) is not None for node in instance.nodes)
        matches = [
            solution
            for solution in self._solutions
            if solution.name.casefold() == instance.name.casefold()
            and least <= sum(map(len, solution.routes or [])) <= customers
        ]
        fewest = bool(instance.fewest_vehicles)
        matches.sort(key=lambda s: (fewest * len(s.routes or []), s.objective is None, s.objective))
        return matches[0].routes if matches else None
