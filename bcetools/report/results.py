"""Solution records, arranged with a row for each instance and a group for each choice of settings."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bcetools.problem.fingerprint import fingerprint
from bcetools.records import Solution, customers_of
from bcetools.report.labels import chosen_settings, labels_for


class Identity(NamedTuple):
    """Which instance a result is about. A record that comes without its instance may know only the name."""

    name: str
    customers: int | None
    data: str | None

    def may_be(self, other: "Identity") -> bool:
        return all(None in pair or pair[0] == pair[1] for pair in zip(self, other, strict=True))


class Result:
    """A solution, and the file that it came from."""

    def __init__(self, solution: Solution, source: str) -> None:
        self.solution = solution
        self.source = source
        self.settings = chosen_settings(solution.settings)
        if (instance := solution.instance) is not None:
            self.identity = Identity(solution.name, customers_of(instance), fingerprint(instance))
        else:
            served = (
                None
                if solution.routes is None
                else sum(map(len, [*solution.routes, solution.unserved or []]))
            )
            self.identity = Identity(solution.name, served, None)

    @property
    def proved(self) -> bool:
        return self.solution.status in ("optimal", "infeasible")

    @property
    def interrupted(self) -> bool:
        return self.solution.stats.get("stopped") == "interrupted"

    @property
    def bound(self) -> float | None:
        solution = self.solution
        return solution.objective if solution.status == "optimal" else solution.lower_bound

    @property
    def gap(self) -> float | None:
        best, bound = self.solution.objective, self.bound
        return None if best is None or bound is None else relative(best - bound, best)

    def statistic(self, name: str) -> float | None:
        value = self.solution.stats.get(name)
        return value if is_number(value) else None


@dataclass(eq=False)
class Group:
    """The results of one choice of settings."""

    settings: dict[str, Any]
    label: str = ""
    results: dict[Identity, Result] = field(default_factory=dict)


class Runs:
    """Files with the same settings form one group, unless they share an instance.

    Within a file, a later result replaces an earlier one, but an interrupted one never replaces a whole one.
    """

    def __init__(self, results: list[Result]) -> None:
        self.results = results
        self._names: dict[str, list[Identity]] = {}
        for identity in sorted(dict.fromkeys(r.identity for r in results), key=lambda i: i.count(None)):
            if len(self.candidates(identity)) != 1:
                self._names.setdefault(identity.name, []).append(identity)
        self.instances = sorted({self.row_of(result) for result in results}, key=self._order)
        self.groups: list[Group] = []
        self._parts: dict[tuple[str, str], Group] = {}
        for result in results:
            part = self._parts.setdefault(_part(result), Group(result.settings))
            earlier = part.results.get(self.row_of(result))
            if earlier is None or earlier.interrupted or not result.interrupted:
                part.results[self.row_of(result)] = result
        self._merge_files()

    @property
    def replaced(self) -> int:
        return len(self.results) - sum(len(group.results) for group in self.groups)

    def candidates(self, identity: Identity) -> list[Identity]:
        """The rows that could be this instance."""
        return [known for known in self._names.get(identity.name, []) if known.may_be(identity)]

    def row_of(self, result: Result) -> Identity:
        found = self.candidates(result.identity)
        return found[0] if len(found) == 1 else result.identity

    def group_of(self, result: Result) -> Group:
        return self._parts[_part(result)]

    def name_of(self, row: Identity) -> str:
        """The instance's name, numbered if other data of the same size goes by that name too."""
        twins = [known for known in self._names[row.name] if known.customers == row.customers]
        return row.name if len(twins) < 2 else f"{row.name} #{twins.index(row) + 1}"

    def title_of(self, row: Identity) -> str:
        """A name that no other row has."""
        sizes = {known.customers for known in self._names[row.name]}
        return self.name_of(row) + (f" ({row.customers})" if len(sizes) > 1 and row.customers else "")

    def _order(self, row: Identity) -> tuple[int, list[str], str]:
        return row.customers or 0, _natural(self.name_of(row)), self.name_of(row)

    def _merge_files(self) -> None:
        alike: dict[str, list[tuple[str, Group]]] = {}
        for (settings, source), part in self._parts.items():
            alike.setdefault(settings, []).append((source, part))
        labels = labels_for([parts[0][1].settings for parts in alike.values()])
        for (settings, parts), label in zip(alike.items(), labels, strict=True):
            rows = Counter(row for _, part in parts for row in part.results)
            if max(rows.values()) > 1:
                for source, part in parts:
                    part.label = source if len(alike) == 1 else f"{label} ({source})"
                    self.groups.append(part)
                continue
            whole = Group(parts[0][1].settings, label)
            self.groups.append(whole)
            for source, part in parts:
                whole.results |= part.results
                self._parts[settings, source] = whole


def _part(result: Result) -> tuple[str, str]:
    return repr(sorted(result.settings.items())), result.source


def _natural(name: str) -> list[str]:
    """Puts R2 before R10."""
    return [piece.zfill(20) if piece.isdigit() else piece for piece in re.split(r"(\d+)", name)]


def is_number(value: object) -> bool:
    """`stats` is free-form, so nothing in it is taken on trust."""
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e100


def relative(difference: float, base: float) -> float | None:
    if difference == 0:
        return 0.0
    return difference / base if base > 1e-9 else None
