"""The look that the pictures share, and how they reach a file."""

import math
import textwrap
import warnings
from collections.abc import Callable
from pathlib import Path

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bcetools.errors import InputError
from bcetools.messages import printable

MAX_PANELS = 64
MAX_CAPTION = 70

_TAB20 = [matplotlib.colormaps["tab20"](k) for k in range(20)]
_COLOURS = _TAB20[::2] + _TAB20[1::2]


def colour(index: int) -> tuple[float, float, float, float]:
    return _COLOURS[index % len(_COLOURS)]


def caption(text: str, width: int = 48) -> str:
    text = printable(text)
    return textwrap.fill(text if len(text) <= MAX_CAPTION else text[: MAX_CAPTION - 1] + "…", width)


def panels(count: int, width: float, height: float) -> tuple[Figure, list[Axes]]:
    """A near-square grid. The size, in inches, is that of a lone panel; several are smaller."""
    if count > MAX_PANELS:
        raise InputError(f"a picture holds {MAX_PANELS} panels, not {count}; choose some with --instance")
    across = math.ceil(math.sqrt(count))
    down = math.ceil(count / across)
    shrink = 1.0 if count == 1 else 0.65
    figure = Figure((across * width * shrink, down * height * shrink), layout="constrained")
    return figure, [figure.add_subplot(down, across, k + 1) for k in range(count)]


def legend(figure: Figure, entries: dict[str, Artist]) -> None:
    labels = [caption(label) for label in entries]
    across = max(1, int(figure.get_figwidth() / (0.7 + 0.08 * max(map(len, labels)))))
    figure.legend(list(entries.values()), labels, loc="outside lower center", ncols=across, frameon=False)


def save(draw: Callable[[], Figure], path: Path) -> None:
    """The suffix tells the format. The same records give the same file."""
    with warnings.catch_warnings(), matplotlib.rc_context():
        matplotlib.rcParams.update(
            {
                "text.parse_math": False,  # a $ in a name is a dollar
                "text.usetex": False,
                "svg.fonttype": "none",
                "svg.hashsalt": "bcetools",
                "axes.spines.top": False,
                "axes.spines.right": False,
                "axes.titlesize": "medium",
                "grid.alpha": 0.3,
            }
        )
        warnings.filterwarnings("ignore", "Glyph .* missing")
        warnings.simplefilter("ignore", RuntimeWarning)  # an overflow ends in an error of its own
        draw().savefig(path, dpi=130, metadata={"Date": None} if path.suffix.lower() == ".svg" else None)
