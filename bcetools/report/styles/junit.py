"""JUnit XML: a test case for each result and each verdict."""

from dataclasses import dataclass, field
from xml.etree import ElementTree

from bcetools.messages import printable
from bcetools.report.report import Report
from bcetools.report.routes import headline


@dataclass
class _Case:
    name: str
    seconds: float = 0.0
    failures: list[str] = field(default_factory=list)
    output: list[str] = field(default_factory=list)


def render(report: Report) -> str:
    suites = _result_suites(report)
    if report.verdicts:
        cases = []
        for verdict in report.verdicts:
            messages = [violation.message for violation in verdict.violations] or ["not feasible"]
            cases.append(_Case(verdict.name, failures=[] if verdict.feasible else messages))
        suites.append(("verdicts", cases))
    root = ElementTree.Element("testsuites", _totals("bce-report", [c for _, cases in suites for c in cases]))
    for name, cases in suites:
        suite = ElementTree.SubElement(root, "testsuite", _totals(name, cases))
        suite.extend(_element(name, case) for case in cases)
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"


def _result_suites(report: Report) -> list[tuple[str, list[_Case]]]:
    runs = report.runs
    suites: dict[str, dict[str, _Case]] = {}
    for group in runs.groups:
        cases = suites.setdefault(group.label, {})
        for row in runs.instances:
            if result := group.results.get(row):
                title = runs.title_of(row)
                cases[title] = _Case(title, result.solution.seconds, output=[headline(result.solution)])
    for finding in report.findings:
        cases = suites.setdefault(finding.group, {})
        if finding.fails:
            cases.setdefault(finding.instance, _Case(finding.instance)).failures.append(finding.message)
        elif finding.instance in cases:
            cases[finding.instance].output.append(finding.message)
    return [(name, list(cases.values())) for name, cases in suites.items()]


def _totals(name: str, cases: list[_Case]) -> dict[str, str]:
    return {
        "name": printable(name),
        "tests": str(len(cases)),
        "failures": str(sum(bool(case.failures) for case in cases)),
        "errors": "0",
        "time": f"{sum(case.seconds for case in cases):.3f}",
    }


def _element(suite: str, case: _Case) -> ElementTree.Element:
    names = {"classname": printable(suite), "name": printable(case.name)}
    element = ElementTree.Element("testcase", names, time=f"{case.seconds:.3f}")
    if case.failures:
        failure = ElementTree.SubElement(element, "failure", message=printable(case.failures[0]))
        failure.text = "\n".join(map(printable, case.failures))
    if case.output:
        ElementTree.SubElement(element, "system-out").text = "\n".join(map(printable, case.output))
    return element
