"""The scripts under examples/, run as a user would."""

import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from commands import EXAMPLES, PATIENCE, records

SHOWS = {
    "check_solution_file": "1 of 1 passed",
    "compare_settings": "Time ratios",
    "delivery_day": "optimal",
    "nogoods_to_cuts": "random25  cut",
    "path_to_cuts": "random25  cut",
    "solve_and_check": "1 of 1 passed",
    "solve_and_draw": "Routes of random25",
}
CI = EXAMPLES.parent / "ci"


def script(path, folder, *arguments, **variables):
    search_path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": folder, "env": os.environ | variables | {"PATH": search_path}, "timeout": PATIENCE}
    return subprocess.run([path, *arguments], capture_output=True, text=True, **options)


@pytest.mark.parametrize("format", ["json", "msgpack"])
@pytest.mark.parametrize("name", sorted(path.stem for path in EXAMPLES.parent.glob("pipelines/*.sh")))
def test_pipeline(name, format, tmp_path):
    done = script(EXAMPLES.parent / "pipelines" / f"{name}.sh", tmp_path, FORMAT=format)
    assert done.returncode == 0, done.stderr
    assert SHOWS[name] in done.stdout


def test_the_ci_job_passes_on_its_baseline(tmp_path):
    done = script(CI / "regression.sh", tmp_path)
    assert done.returncode == 0, done.stderr
    suites = ElementTree.parse(tmp_path / "junit.xml").getroot()
    assert (suites.get("tests"), suites.get("failures")) == ("4", "0")


def test_the_ci_job_fails_on_a_better_baseline(tmp_path):
    better = records((CI / "baseline.jsonl").read_text())[0]
    better["objective"] = better["lower_bound"] = better["objective"] - 1
    (tmp_path / "better.json").write_text(json.dumps(better))
    done = script(CI / "regression.sh", tmp_path, "better.json")
    assert done.returncode == 1
    assert (
        ElementTree.parse(tmp_path / "junit.xml").find(".//testcase[failure]").get("name") == better["name"]
    )
