"""An exact solver for the Vehicle Routing Problem with Time Windows.

Only the names listed here are public. They load on first use, so that the commands start quickly.
"""

TYPE_CHECKING = False  # importing `typing` would delay the commands' signal handlers

if TYPE_CHECKING:
    from bcetools.checking.solutions import check
    from bcetools.errors import InputError
    from bcetools.formats.reader import read
    from bcetools.monitor import Monitor
    from bcetools.records import Instance, Node, Rule, Solution, VehicleType, Verdict
    from bcetools.settings import Settings
    from bcetools.side_constraints import Arcs
    from bcetools.solver import solve

__all__ = [
    "Arcs",
    "InputError",
    "Instance",
    "Monitor",
    "Node",
    "Rule",
    "Settings",
    "Solution",
    "VehicleType",
    "Verdict",
    "check",
    "read",
    "solve",
]

_MODULES = {
    "Arcs": "side_constraints",
    "InputError": "errors",
    "Instance": "records",
    "Monitor": "monitor",
    "Node": "records",
    "Rule": "records",
    "Settings": "settings",
    "Solution": "records",
    "VehicleType": "records",
    "Verdict": "records",
    "check": "checking.solutions",
    "read": "formats.reader",
    "solve": "solver",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name not in _MODULES:
            raise AttributeError(f"module 'bcetools' has no attribute {name!r}")
        return getattr(import_module(f"bcetools.{_MODULES[name]}"), name)
