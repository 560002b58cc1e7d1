"""Stops and times as the instance's own file has them, for people to read."""

from bcetools.messages import listed, short
from bcetools.records import MIDNIGHT, Instance, Rule, members_of


def names_of(instance: Instance) -> list[str]:
    """By node: its label, or else its id. A label that several have gets the id too."""
    labels = [node.label or "" for node in instance.nodes]
    repeated = {
        label for label, other in zip(sorted(labels), sorted(labels)[1:], strict=False) if label == other
    }
    return [
        f"{label} ({node.id})" if label and label in repeated else label or str(node.id)
        for label, node in zip(labels, instance.nodes, strict=True)
    ]


def clock_text(zero: str, minutes: float, seconds: bool = True) -> str:
    """Later days are told by their date, or without one by "+1d"."""
    whole = round(minutes * 60) if seconds else 60 * round(minutes)
    days, rest = divmod(whole, 86400)
    time = f"{rest // 3600:02}:{rest // 60 % 60:02}" + (f":{rest % 60:02}" if rest % 60 else "")
    if days and zero != MIDNIGHT and 0 < days < 3650:
        from datetime import date

        day = min(date.fromisoformat(zero).toordinal() + days, date.max.toordinal())
        return f"{date.fromordinal(day)} {time}"
    return f"{time} {days:+}d" if days else time


def rule_text(rule: Rule, names: list[str], unit: str) -> str:
    """What a rule demands, as a clause. `unit` follows a length of time."""
    members = [names[customer] for customer in members_of(rule)]
    if rule.kind == "apart":
        return f"{listed(members)} are on different routes"
    if rule.kind == "together":
        return f"{listed(members)} are on one route"
    if rule.kind == "docks":
        verb = "is" if rule.at_once == 1 else "are"
        return f"at most {rule.at_once} of {listed(members)} {verb} served at once"
    (first, second), least, most = members, rule.least, rule.most
    if least == most == 0:
        return f"{first} and {second} start together"
    if most is not None and most <= 0:
        first, second, least, most = second, first, -most, None if least is None else -least
    if least is None or most is None:
        span = f"at most {short(most or 0)}" if least is None else f"at least {short(least)}"
    else:
        span = short(least) if least == most else f"{short(least)} to {short(most)}"
    return f"{second} starts {span}{unit} after {first}"
