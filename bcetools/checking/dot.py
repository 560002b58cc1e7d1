"""A derivation as an implication graph for Graphviz, in the colours of the paper's Figure 5."""

from bcetools.checking.derivation import Choice, Step
from bcetools.checking.wording import MAX_NAMED, value_text
from bcetools.messages import printable
from bcetools.problem.scaled import Problem

FILLS = {"given": "#ffe680", "inferred": "#b8d8f8", "root": "#e0e0e0", "data": "#e0e0e0"}
CONFLICT_FILL = "#f4a6a0"
LEGEND = "yellow: given     blue: inferred     grey: true in any solution"


def graph(name: str, problem: Problem, steps: list[Step]) -> str:
    caption = LEGEND if steps else "no conflict among the arcs to draw"
    lines = [
        "digraph implications {",
        f'  graph [rankdir=LR, fontname=Helvetica, label="{_escaped(name)}\\n{caption}"];',
        '  node [shape=box, style="filled,rounded", fontname=Helvetica];',
    ]
    numbers = {step: number for number, step in enumerate(steps)}
    for step, number in numbers.items():
        fill = CONFLICT_FILL if step.fact is None else FILLS[step.origin]
        rule = f"\\n({step.rule})" if step.rule else ""
        lines.append(f'  n{number} [label="{_label(problem, step)}{rule}", fillcolor="{fill}"];')
        lines += [f"  n{numbers[premise]} -> n{number};" for premise in step.premises]
    return "\n".join([*lines, "}", ""])


def _label(problem: Problem, step: Step) -> str:
    fact = step.fact
    if fact is None:
        return "false"
    if isinstance(fact, Choice):
        if len(fact.arcs) > MAX_NAMED:
            return f"{len(fact.arcs)} impossible arcs"
        return "\\n".join(f"{'' if fact.used else '¬'}y({tail},{head})" for tail, head in fact.arcs)
    return f"{fact.resource}({fact.node}) {'≤' if fact.upper else '≥'} {value_text(problem, fact)}"


def _escaped(text: str) -> str:
    """Graphviz reads backslashes and HTML entities even inside quotes."""
    return printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
