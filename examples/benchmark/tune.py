"""Solve instances under other values of bcetools/core/tuning.py, with no rebuild, and write the solutions.

python tune.py --set pricing.ng_size=10 --time-limit 60 set/*.txt | bce-report - usual.jsonl
"""

import argparse
from ast import literal_eval
from dataclasses import replace
from typing import Any

from bcetools import Settings, read
from bcetools.core.tuning import Stage, Tuning
from bcetools.formats.stream import Writer
from bcetools.solver import solve_tuned


def changed(tuning: Tuning, change: str) -> Tuning:
    """A stage is written as (arcs, beam, labels)."""
    path, _, text = change.partition("=")
    group, _, name = path.partition(".")
    old, value = getattr(getattr(tuning, group), name), literal_eval(text)
    new: Any = (
        Stage(*value)
        if isinstance(old, Stage)
        else tuple(Stage(*stage) for stage in value)
        if isinstance(old, tuple)
        else type(old)(value)
    )
    return replace(tuning, **{group: replace(getattr(tuning, group), **{name: new})})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--set", action="append", default=[], metavar="GROUP.NAME=VALUE")
    parser.add_argument("--time-limit", type=float, default=60.0)
    options = parser.parse_args()
    tuning = Tuning()
    for change in options.set:
        tuning = changed(tuning, change)
    for file in options.files:
        solution = solve_tuned(read(file), Settings(time_limit=options.time_limit), tuning)
        solution.settings["tuning"] = " ".join(options.set)
        Writer().write(solution)


if __name__ == "__main__":
    main()
