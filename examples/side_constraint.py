"""Constraints from outside the solver: two customers may not share a route, or one must wait for another.

Usage: python side_constraint.py [FILE CUSTOMER CUSTOMER]
"""

import sys
from dataclasses import dataclass
from pathlib import Path

from bcetools import Arcs, read, solve


@dataclass
class Apart:
    one: int
    other: int

    def propagate(self, arcs: Arcs) -> None:
        """The path that starts at either customer may not go on to the other."""
        for first, second in ((self.one, self.other), (self.other, self.one)):
            path: list[tuple[int, int]] = []
            last = first
            while (onward := arcs.successor(last)) not in (None, 0, second, last):  # `last` if it is left out
                path.append((last, onward))
                last = onward
            arcs.forbid((last, second), used=path)


class After:
    """Service at the second customer starts at least so long after it does at the first."""

    def __init__(self, first: int, second: int, wait: float) -> None:
        self.timed = [first, second]
        self.wait = wait

    def propagate(self, arcs: Arcs) -> None:
        first, second = self.timed
        arcs.not_before(second, arcs.earliest(first) + self.wait, earliest=[first])
        arcs.not_after(first, arcs.latest(second) - self.wait, latest=[second])


def main() -> None:
    example = [str(Path(__file__).parent / "instances" / "random25.txt"), "5", "15"]
    file, one, other = sys.argv[1:] or example
    instance = read(file)
    for title, constraints in (("free", []), (f"{one} and {other} apart", [Apart(int(one), int(other))])):
        solution = solve(instance, constraints=constraints)
        print(f"{title}: {solution.status} {solution.objective} {solution.routes}")


if __name__ == "__main__":
    main()
