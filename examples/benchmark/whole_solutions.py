"""What conflict analysis is worth under rules: solve with less of it, and write the solutions.

    python whole_solutions.py whole --time-limit 10 rules/*.json > whole.jsonl

In both variants the CP model does not know the rules, and only integral solutions are checked against them.
With `stretches` a failure gives a cut on the arcs to blame. With `whole` it forbids just that solution.
"""

import argparse
from dataclasses import replace
from unittest.mock import patch

from bcetools import Settings, read, solve
from bcetools.checking.arcs import against_sharing
from bcetools.core.cp.model import Model
from bcetools.core.network import Network
from bcetools.formats.stream import Writer
from bcetools.problem.evaluation import violations_of
from bcetools.problem.planning import Hint, Plan, Refutation, whole
from bcetools.records import Routes
from bcetools.solving.referee import Referee


def blind_model(network: Network, both_sides: bool) -> Model:
    """The heuristic has taken its copy of the rules by now."""
    network.rules = []
    return Model(network, both_sides)


class Stretches(Referee):
    def plan(self, routes: Routes, hint: Hint) -> Plan | Refutation | None:
        found = super().plan(routes, hint)
        if found is None and not violations_of(replace(self.problem, rules=[]), routes):
            return Refutation(next(against_sharing(self.problem, routes)), [], [])
        return found


class Whole(Stretches):
    def plan(self, routes: Routes, hint: Hint) -> Plan | Refutation | None:
        found = super().plan(routes, hint)
        return whole(self.problem, routes) if isinstance(found, Refutation) else found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cuts", choices=["stretches", "whole"])
    parser.add_argument("files", nargs="+")
    parser.add_argument("--time-limit", type=float, default=10.0)
    options = parser.parse_args()
    referee = Whole if options.cuts == "whole" else Stretches
    with patch("bcetools.solving.run.Model", blind_model), patch("bcetools.solving.run.Referee", referee):
        for file in options.files:
            solution = solve(read(file), Settings(time_limit=options.time_limit))
            solution.settings["solver"] = options.cuts
            Writer().write(solution)


if __name__ == "__main__":
    main()
