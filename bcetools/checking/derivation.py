"""The part of the implication graph that leads to a conflict, read off the trail."""

from dataclasses import dataclass, field
from typing import Literal

from bcetools.core.conversion import ends
from bcetools.core.cp.literals import arc_of, is_bound, is_used, negation, value_of, variable_of
from bcetools.core.cp.model import Model
from bcetools.core.cp.trail import DECISION
from bcetools.records import Arc

Origin = Literal["given", "inferred", "root", "data"]


@dataclass(frozen=True)
class Choice:
    """Arcs that are all used, or all unused."""

    arcs: tuple[Arc, ...]
    used: bool


@dataclass(frozen=True)
class Bound:
    """On a node's time or load. The depot's lower bound is on leaving, and its upper bound on return."""

    resource: Literal["time", "load"]
    node: int
    upper: bool
    value: int


@dataclass(eq=False)
class Step:
    """A fact, or None for the conflict. `rule` names the propagator that drew it from the premises."""

    fact: Choice | Bound | None
    origin: Origin
    rule: str = ""
    premises: list["Step"] = field(default_factory=list)


def derivation(model: Model, refuted: int | None) -> list[Step]:
    """The steps to the trail's conflict, or to the denial of `refuted`. Each follows its premises."""
    return _Walk(model, refuted).steps()


class _Walk:
    """What holds at the root stays unexplained, as in Figure 5, unless it is the very cause."""

    def __init__(self, model: Model, refuted: int | None) -> None:
        self._model = model
        self._refuted = refuted
        self._denial = -1 if refuted is None else model.trail.entry_of(negation(refuted))
        self._at_root = refuted is None and model.trail.level == 0
        self._by_entry: dict[int, Step] = {}
        self._leaves: dict[Choice | Bound, Step] = {}
        self._pending: list[int] = []

    def steps(self) -> list[Step]:
        trail = self._model.trail
        if self._refuted is None:
            last = [Step(None, "inferred", self._rule(trail.cause), self._premises([*trail.conflict.copy()]))]
        else:
            given = Step(self._fact(self._refuted), "given")
            last = [given, Step(None, "inferred", "", [self._step(self._denial), given])]
        while self._pending:
            entry = self._pending.pop()
            self._by_entry[entry].premises = self._premises([*trail.reason(entry)])
        return [*self._leaves.values(), *(step for _, step in sorted(self._by_entry.items())), *last]

    def _premises(self, literals: list[int]) -> list[Step]:
        trail = self._model.trail
        steps, impossible = [], []
        for literal in literals:
            entry = trail.entry_of(literal)
            if entry < 0:
                steps.append(self._leaf(self._initial(literal), "data"))
            elif trail.levels[entry] > 0:
                steps.append(self._step(entry))
            elif not is_bound(literal) and not is_used(literal):
                impossible.append(ends(self._model.network, arc_of(literal)))
            elif self._at_root:
                steps.append(self._step(entry))
            else:
                steps.append(self._leaf(self._fact(trail.literals[entry]), "root"))
        if impossible:
            steps.append(self._leaf(Choice(tuple(impossible), used=False), "root"))
        return list(dict.fromkeys(steps))

    def _step(self, entry: int) -> Step:
        if entry not in self._by_entry:
            trail = self._model.trail
            fact, cause = self._fact(trail.literals[entry]), trail.causes[entry]
            step = Step(fact, "given") if cause == DECISION else Step(fact, "inferred", self._rule(cause))
            self._by_entry[entry] = step
            self._pending.append(entry)
        return self._by_entry[entry]

    def _leaf(self, fact: Choice | Bound, origin: Origin) -> Step:
        return self._leaves.setdefault(fact, Step(fact, origin))

    def _rule(self, cause: int) -> str:
        return self._model.engine.propagators[cause].name

    def _fact(self, literal: int) -> Choice | Bound:
        if is_bound(literal):
            return self._bound(literal)
        return Choice((ends(self._model.network, arc_of(literal)),), is_used(literal))

    def _bound(self, literal: int) -> Bound:
        model, variable = self._model, variable_of(literal)
        timed, upper = model.times.first <= variable <= model.times.last + 1, bool(variable & 1)
        node = (variable - (model.times if timed else model.loads).first) // 2 % model.network.size
        return Bound("time" if timed else "load", node, upper, value_of(literal) * (-1 if upper else 1))

    def _initial(self, literal: int) -> Bound:
        """A reason may ask for less than the data says."""
        bound, network = self._bound(literal), self._model.network
        if bound.resource == "time":
            value = (network.forward.due if bound.upper else network.forward.ready)[bound.node]
        else:
            value = network.capacity if bound.upper else network.demand[bound.node]
        return Bound(bound.resource, bound.node, bound.upper, value)
