"""Whether this installation is compiled."""

from importlib.machinery import ExtensionFileLoader
from importlib.util import find_spec


def is_compiled() -> bool:
    """Whether the search runs as machine code. Asking imports none of it."""
    spec = find_spec("bcetools.core.network")
    return spec is not None and isinstance(spec.loader, ExtensionFileLoader)
