"""A table with a row for each rule."""

from bcetools.formats.columns import Columns, words_of
from bcetools.formats.draft import Row
from bcetools.formats.faults import Fault
from bcetools.formats.header import check_widths, rule_titles
from bcetools.formats.overrides import Overrides
from bcetools.formats.ranges import MAX_RULES
from bcetools.formats.rule_validation import check_rule
from bcetools.formats.titles import plain
from bcetools.messages import quoted
from bcetools.records import Number, Rule


class RuleTable:
    """Customers go by the ids or names of the stops. `places` has those, made `plain`."""

    def __init__(
        self,
        rows: list[Row],
        places: dict[str, int],
        customers: int,
        overrides: Overrides,
        point_is_usual: bool,
    ) -> None:
        header, *rows = rows
        if len(rows) > MAX_RULES:
            raise Fault(f"there are more than {MAX_RULES:,} rules, which is the limit", rows[MAX_RULES].line)
        titles = rule_titles(header, rows, overrides)
        if "kind" not in [title.field for title in titles]:
            raise Fault("the rules need a header with the column kind", header.line)
        check_widths(titles, rows)
        self._columns = Columns(titles, rows, ("least", "most", "at_once"), point_is_usual)
        self._places = places
        self._customers = customers

    def rules(self, time_unit: str) -> list[Rule]:
        return [self._rule(row, f"rules[{k}]", time_unit) for k, row in enumerate(self._columns.rows)]

    def _rule(self, row: Row, name: str, time_unit: str) -> Rule:
        columns = self._columns
        members, first, second, at_once = (
            columns.text(row, f) for f in ("customers", "first", "second", "at_once")
        )
        words = [members] if plain(members) in self._places else words_of(members)
        if len(words) == 1 and all(word in self._places for word in plain(members).split()):
            words = words if plain(members) in self._places else members.split()

        def lag(field: str) -> Number | None:
            return columns.span(row, field, time_unit) if columns.text(row, field) else None

        rule = Rule(
            kind=plain(columns.text(row, "kind")),
            customers=[self._customer(word, name, row.line) for word in words] or None,
            first=self._customer(first, name, row.line) if first else None,
            second=self._customer(second, name, row.line) if second else None,
            least=lag("least"),
            most=lag("most"),
            at_once=columns.whole(at_once, "at_once", row.line) if at_once else None,
        )
        check_rule(rule, name, self._customers, row.line)
        return rule

    def _customer(self, text: str, name: str, line: int) -> int:
        node = self._places.get(plain(text), 0)
        if not 0 < node <= self._customers:
            raise Fault(f"{name} names {quoted(text)}, which is not the id or name of one customer", line)
        return node
