"""An instance under examination."""

from functools import cached_property

from bcetools.core.network import Network
from bcetools.problem.scaled import scaled
from bcetools.records import Instance


class Subject:
    """Builds each form of the instance once, when it is first needed."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.problem = scaled(instance)

    @cached_property
    def whole(self) -> Network:
        """Every arc, and the file's windows: here the engine can say why an arc is impossible."""
        return Network(self.problem, reduce=False)

    @cached_property
    def reduced(self) -> Network:
        """The solver's network. No solution uses an arc that it lacks."""
        return Network(self.problem)
