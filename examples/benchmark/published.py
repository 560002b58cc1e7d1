"""Write the paper's Table 3 as `solution` records, for bce-report to set beside ours.

table3.csv holds the figures of Lam and Van Hentenryck (CP 2017): 600 s with Gurobi on a Xeon E5-2660 v3.
Its branch-and-cut column is Kallehauge, Boland and Madsen's (2007), after an hour on a Pentium III.
"""

import csv
from pathlib import Path

from bcetools.formats.stream import Writer
from bcetools.records import Solution


def main() -> None:
    writer = Writer("json")
    with Path(__file__).with_name("table3.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            bound = float(row["lower_bound"])
            cost = float(row["upper_bound"]) if row["upper_bound"] else None
            limit = 3600 if row["solver"] == "branch_and_cut" else 600
            solution = Solution(
                name=row["name"],
                status="optimal" if row["seconds_to_prove"] else "feasible" if cost else "unknown",
                objective=cost,
                lower_bound=bound,
                gap=cost and (cost - bound) / cost,
                seconds=float(row["seconds_to_prove"] or limit),
                settings={"solver": f"published {row['solver'].replace('_', ' ')}"},
            )
            writer.write(solution)


if __name__ == "__main__":
    main()
