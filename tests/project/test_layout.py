"""Imports run one way, in the order that docs/architecture.md gives."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

PACKAGE = Path(__file__).parents[2] / "bcetools"
# Each part imports only from its own line and those above.
ORDER = [
    "records errors settings monitor messages build",
    "verify",
    "problem",
    "formats",
    "core.packed core.relaxation core.vehicles core.network core.limits core.workers",
    "core.tuning core.strategy",
    "core.obstacles core.infeasibility",
    "core.cp core.repair",
    "core.cuts",
    "core.listener core.conversion",
    "core.pricing",
    "core.master",
    "core.search",
    "side_constraints",
    "checking",
    "report",
    "certifying",
    "solving",
    "solver",
    "batch",
    "cli",
]
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path
    for path in PACKAGE.rglob("*.py")
    if path.name != "__init__.py"
}


def imports(module):
    names = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text())):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, module
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return {name.removeprefix("bcetools.") for name in names if name.startswith("bcetools.")} & set(MODULES)


def level(module):
    (found,) = (
        k for k, line in enumerate(ORDER) for part in line.split() if f"{module}.".startswith(f"{part}.")
    )
    return found


def test_imports_run_one_way():
    graph = {module: imports(module) for module in MODULES}
    assert [(one, other) for one in graph for other in graph[one] if level(other) > level(one)] == []
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_few_modules_stand_at_the_top():
    assert len(list(PACKAGE.glob("*.py"))) <= 10


def test_the_checker_of_certificates_stands_alone():
    for module in MODULES:
        if module.startswith("verify."):
            assert all(other.startswith("verify.") for other in imports(module)), module
            assert not {"float", "numpy", "highspy"} & set(re.findall(r"\w+", MODULES[module].read_text())), (
                module
            )
