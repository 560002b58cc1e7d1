"""What the search tells whoever runs it."""

from bcetools.core.cp.analysis import ArcNogood
from bcetools.core.cuts.cut import Inequality


class Listener:
    """Hears nothing unless a subclass says otherwise. Any method may raise, to unwind the search."""

    def on_lp(self) -> None:
        """A node's LP is solved. This is where a primal heuristic takes its turn."""

    def on_pricing(self) -> None:
        """Column generation has done a round, and has no solution to show yet."""

    def on_nogood(self, nogood: ArcNogood) -> None:
        pass

    def on_cut(self, cut: Inequality) -> None:
        pass
