"""Split the time of a fixed search under the paper's preset between HiGHS and our own code.

python own_time.py R202.txt
"""

import argparse
import time
from typing import Any

import highspy

import bcetools
from bcetools.build import is_compiled


class TimedHighs:
    """Stands in for `highspy.Highs`, and adds up the time spent in it."""

    real = highspy.Highs
    resetGlobalScheduler = staticmethod(real.resetGlobalScheduler)
    seconds = 0.0

    def __init__(self) -> None:
        self._highs = self.real()

    def __getattr__(self, name: str) -> Any:
        def timed(*arguments: Any) -> Any:
            began = time.perf_counter()
            result = getattr(self._highs, name)(*arguments)
            TimedHighs.seconds += time.perf_counter() - began
            return result

        return timed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--nodes", type=int, default=1000)
    args = parser.parse_args()
    highspy.Highs = TimedHighs
    solution = bcetools.solve(
        bcetools.read(args.file), bcetools.Settings(preset="paper", node_limit=args.nodes)
    )
    own = solution.seconds - TimedHighs.seconds
    print(
        f"{'compiled' if is_compiled() else 'interpreted'}: {solution.stats['lp_iterations']} pivots, "
        f"HiGHS {TimedHighs.seconds:.2f} s, own code {own:.2f} s ({own / solution.seconds:.0%})"
    )


if __name__ == "__main__":
    main()
