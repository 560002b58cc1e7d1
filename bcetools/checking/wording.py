"""A derivation in words, with the times and loads in the file's units."""

from bcetools.checking.arcs import arrow
from bcetools.checking.derivation import Bound, Choice, Step
from bcetools.checking.subject import Subject
from bcetools.messages import counted, listed
from bcetools.problem.evaluation import cited
from bcetools.problem.scaled import Problem
from bcetools.records import Arc

MAX_NAMED = 3  # impossible arcs in one premise; more are only counted

_RULES = {
    "successor": "each customer is left exactly once",
    "predecessor": "each customer is entered exactly once",
    "subtour": "a cycle must pass the depot",
}


def inferences(subject: Subject, steps: list[Step]) -> list[str]:
    """A sentence for each step that is given or inferred. Sentences cite each other by number, from 1."""
    told = [step for step in steps if step.origin in ("given", "inferred")]
    numbers = {step: number for number, step in enumerate(told, 1)}
    return [_sentence(subject, step, numbers) for step in told]


def value_text(problem: Problem, bound: Bound) -> str:
    return (problem.text if bound.resource == "time" else problem.load_text)(bound.value)


def _sentence(subject: Subject, step: Step, numbers: dict[Step, int]) -> str:
    problem = subject.problem
    if step.origin == "given":
        return f"given: {_fact(problem, step.fact)}"
    if not step.rule:
        denied, given = (numbers[premise] for premise in step.premises)
        return f"conflict: step {given} contradicts step {denied}"
    premises = [
        _fact(problem, premise.fact) + f" (step {numbers[premise]})"
        if premise in numbers
        else _known(problem, premise)
        for premise in step.premises
    ]
    rule = _rule(subject, step)
    if step.fact is None:
        return f"conflict: {listed(premises)}, but {rule}" if premises else f"conflict: {rule}"
    grounds = f"{listed(premises)}, and {rule}" if premises else rule
    return f"{_fact(problem, step.fact, inferred=True)}, because {grounds}"


def _fact(problem: Problem, fact: Choice | Bound | None, inferred: bool = False) -> str:
    assert fact is not None
    if isinstance(fact, Choice):
        if fact.arcs[0][0] == fact.arcs[0][1]:
            return (
                f"{fact.arcs[0][0]} {'must be' if inferred else 'is'} {'left out' if fact.used else 'served'}"
            )
        verbs = ("cannot be", "must be") if inferred else ("is not", "is")
        return f"{arrow(fact.arcs[0])} {verbs[fact.used]} used"
    value = value_text(problem, fact)
    if fact.resource == "load":
        return f"the load after {fact.node} is at {'most' if fact.upper else 'least'} {value}"
    return f"service at {fact.node} starts " + (f"by {value}" if fact.upper else f"at {value} or later")


def _known(problem: Problem, step: Step) -> str:
    """A premise that needs no arc of the assignment."""
    fact = step.fact
    if isinstance(fact, Choice) and not fact.used:
        return f"no solution can use {_some_of(fact.arcs)}"
    if step.origin == "root" or not isinstance(fact, Bound):
        return f"{_fact(problem, fact)} in any solution"
    value = value_text(problem, fact)
    if fact.resource == "time":
        place = f"the window of {fact.node}" if fact.node else "the depot"
        return f"{place} {'closes' if fact.upper else 'opens'} at {value}"
    if fact.upper:
        return f"the {'largest ' * (len(problem.fleet) > 1)}capacity is {value}"
    return f"{fact.node} has demand {value}" if fact.node else "a route starts with no load"


def _some_of(arcs: tuple[Arc, ...]) -> str:
    """The impossible arcs of one reason share an end."""
    if len(arcs) <= MAX_NAMED:
        return listed([*map(arrow, arcs)], "or")
    (tail, head), (other_tail, _) = arcs[:2]
    return f"{len(arcs)} of the arcs " + (f"out of {tail}" if tail == other_tail else f"into {head}")


def _rule(subject: Subject, step: Step) -> str:
    problem, network = subject.problem, subject.whole
    if step.rule == "fleet":
        return f"the fleet has {counted(problem.vehicles, 'vehicle')}"
    if step.rule.startswith("rules["):
        return cited(problem, int(step.rule[6:-1]))
    if step.rule not in ("time", "load"):
        return _RULES[step.rule]
    arc = _crossed(step)
    if arc is None:
        if isinstance(step.fact, Bound):
            return "no other successor allows later" if step.fact.upper else "no other way in is sooner"
        return "no other arc fits its window"
    if step.rule == "load":
        return f"{arrow(arc)} adds {problem.load_text(problem.demand[arc[1]])}"
    service, travel = problem.service[arc[0]], network.forward.travel[network.arc(*arc)]
    if problem.has_fleet and 0 in arc:
        return f"{arrow(arc)} takes any vehicle {problem.text(travel)} or more, with its hours counted in"
    parts = f" ({problem.text(service)} of it service)" if service else ""
    return f"{arrow(arc)} takes {problem.text(travel)}{parts}"


def _crossed(step: Step) -> Arc | None:
    """The arc along which a time or a load was carried. None for the rule over all neighbours."""
    if isinstance(step.fact, Choice):
        return step.fact.arcs[0]
    facts = (premise.fact for premise in step.premises)
    return next((fact.arcs[0] for fact in facts if isinstance(fact, Choice) and fact.used), None)
