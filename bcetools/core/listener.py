"""What the search tells whoever runs it."""

from bcetools.core.cp.analysis import ArcNogood
from bcetools.core.cuts.cut import Inequality
from bcetools.core.workers import Workers


class Listener:
    """Hears nothing unless a subclass says otherwise. Any method may raise, to unwind the search."""

    workers: Workers | None = None  # if the solve has further cores

    def on_lp(self) -> None:
        """A node's LP is solved. This is where a primal heuristic takes its turn."""

    def on_node(self) -> None:
        """The search has taken up a node."""

    def on_idle(self) -> None:
        """The only open nodes are lent out. Some must come back."""

    def on_pricing(self) -> None:
        """Column generation has done a round, and has no solution to show yet."""

    def on_nogood(self, nogood: ArcNogood) -> None:
        pass

    def on_cut(self, cut: Inequality) -> None:
        pass
