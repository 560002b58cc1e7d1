"""The man pages and the schema, and that nothing generated is stale."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import msgspec
import pytest
import typer.main
from commands import PATIENCE, run

import bcetools
import bcetools.records

ROOT = Path(__file__).resolve().parents[2]
TOOLS = ["bce-parse", "bce-solve", "bce-check", "bce-cuts", "bce-report"]
PAGES = [*(f"{tool}.1" for tool in TOOLS), "bce-records.5"]

needs_man = pytest.mark.skipif(
    not (shutil.which("man") and shutil.which("groff")), reason="needs man and groff"
)


def contents(root):
    patterns = ["man/*.[15]", "completions/*", "docs/*.schema.json"]
    return {path.relative_to(root): path.read_bytes() for pattern in patterns for path in root.glob(pattern)}


def test_nothing_is_stale(tmp_path):
    subprocess.run([sys.executable, ROOT / "man" / "generator", tmp_path], check=True, timeout=PATIENCE)
    fresh, kept = contents(tmp_path), contents(ROOT)
    assert [name for name in fresh | kept if fresh.get(name) != kept.get(name)] == [], "run `make manuals`"


@needs_man
@pytest.mark.parametrize("page", PAGES)
def test_a_page_renders_without_warnings(page):
    arguments = ["groff", "-man", "-Tutf8", "-ww", "-P-cbou", ROOT / "man" / page]
    done = subprocess.run(arguments, capture_output=True, encoding="utf-8", check=True)
    assert done.stderr == ""
    assert "EXAMPLES" in done.stdout


@pytest.mark.parametrize("tool", TOOLS)
def test_help_is_light_and_the_page_has_all_its_flags(tool):
    done = run(tool, "--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "highspy", "pyvrp", "matplotlib", "distributed", "rich"}
    page = (ROOT / "man" / f"{tool}.1").read_text().replace("\\-", "-")
    flags = set(re.findall(r"^  (?:-\w, )?(--[a-z-]+)", done.stdout.decode(), re.MULTILINE))
    assert "--version" in flags
    assert [flag for flag in flags if f"\\fB{flag}\\fR" not in page] == []


def test_the_examples_use_real_options():
    notes = tomllib.loads((ROOT / "man" / "notes.toml").read_text(encoding="utf-8"))
    pipelines = [command for part in notes.values() for _, command in part.get("examples", [])]
    stages = [shlex.split(stage.partition(">")[0]) for pipeline in pipelines for stage in pipeline.split("|")]
    for name, *arguments in (stage for stage in stages if stage[0] in TOOLS):
        app = import_module(f"bcetools.cli.{name.removeprefix('bce-')}").app
        assert typer.main.get_command(app).make_context(name, arguments).args == []


def test_the_schema_has_every_field_that_the_tools_write():
    definitions = json.loads((ROOT / "docs" / "records.schema.json").read_text())["$defs"]
    checked = run("bce-check", ROOT / "examples" / "instances" / "random8.txt", "--path", "3,8").stdout
    written = [*map(json.loads, (checked + run("bce-cuts", stdin=checked).stdout).splitlines())]
    assert {record["type"] for record in written} == {"instance", "verdict", "nogood", "cut"}
    for record in written:
        kind = getattr(bcetools.records, record["type"].title())
        unset = {field.name for field in msgspec.structs.fields(kind) if field.default is msgspec.UNSET}
        assert set(record) | unset == set(definitions[kind.__name__]["properties"])


@needs_man
@pytest.mark.skipif(Path(bcetools.__file__).parents[1] == ROOT, reason="an editable install has no man pages")
@pytest.mark.parametrize("page", PAGES)
def test_man_finds_the_installed_page(page):
    search_path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["man", "-w", Path(page).stem], env={"PATH": search_path}, capture_output=True, text=True
    )
    assert Path(done.stdout.strip()).resolve().is_relative_to(Path(sys.prefix).resolve()), done.stderr
