"""The checks that an instance's rules pass. A fault names the rule by its position."""

from bcetools.formats.faults import Fault
from bcetools.formats.ranges import MAX_RULE_MEMBERS, MAX_RULES, check_range
from bcetools.messages import listed, quoted
from bcetools.records import Rule, members_of

# By kind: the fields that it needs, and those that it may have.
KINDS = {
    "apart": (("customers",), ()),
    "together": (("customers",), ()),
    "gap": (("first", "second"), ("least", "most")),
    "docks": (("customers", "at_once"), ()),
}


def check_rules(rules: list[Rule], customers: int) -> None:
    if len(rules) > MAX_RULES:
        raise Fault(f"there are more than {MAX_RULES:,} rules, which is the limit")
    for position, rule in enumerate(rules):
        check_rule(rule, f"rules[{position}]", customers, None)
    if sum(len(members_of(rule)) for rule in rules) > MAX_RULE_MEMBERS:
        raise Fault(f"the rules name more than {MAX_RULE_MEMBERS:,} customers in all, which is the limit")


def check_rule(rule: Rule, name: str, customers: int, line: int | None) -> None:
    if rule.kind not in KINDS:
        raise Fault(f"{name} has the kind {quoted(rule.kind)}, but must have {listed([*KINDS], 'or')}", line)
    needed, allowed = KINDS[rule.kind]
    for field in Rule.__struct_fields__[1:]:
        if getattr(rule, field) in (None, []):
            if field in needed:
                raise Fault(f"{name} is of the kind {rule.kind}, which needs {field}", line)
        elif field not in needed + allowed:
            raise Fault(f"{name} is of the kind {rule.kind}, which has no {field}", line)
    members = members_of(rule)
    for customer in members:
        if not 0 < customer <= customers:
            raise Fault(f"{name} names {customer}, but the customers are 1 to {customers}", line)
    if len(set(members)) < len(members):
        raise Fault(f"{name} names a customer twice", line)
    for field in ("least", "most", "at_once"):
        check_range(getattr(rule, field), f"{name}.{field}", line, signed=True)
    if rule.at_once is not None and rule.at_once < 1:
        raise Fault(f"{name}.at_once is {rule.at_once}, but must be at least 1", line)
    if rule.kind == "gap" and rule.least is None and rule.most is None:
        raise Fault(f"{name} is a gap, which needs least or most", line)
    if rule.least is not None and rule.most is not None and rule.least > rule.most:
        raise Fault(f"{name}.least is {rule.least}, which is more than its most, {rule.most}", line)
