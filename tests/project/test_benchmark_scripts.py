"""These scripts reach into the solver, so a change there can break them."""

import json
import re

import msgspec
import pytest
from commands import EXAMPLES, benchmark, records
from report_records import instance

import bcetools


def test_own_time_splits_a_search():
    output = benchmark("own_time.py", EXAMPLES / "wide20.txt", "--nodes", "5").stdout
    assert re.search(rb"[1-9]\d* pivots, HiGHS [\d.]+ s, own code [\d.]+ s", output)


def test_tune_solves_under_another_value(tmp_path):
    (tmp_path / "a").write_text(json.dumps(instance()))
    (found,) = records(benchmark("tune.py", "--set", "pricing.ng_size=2", tmp_path / "a").stdout)
    assert (found["status"], found["objective"]) == ("optimal", 28.0)
    assert found["settings"]["tuning"] == "pricing.ng_size=2"


@pytest.mark.parametrize("cuts", ["stretches", "whole"])
def test_weaker_cuts_reach_the_same_optimum(cuts, tmp_path):
    plain = bcetools.read(EXAMPLES / "random8.txt")
    free = bcetools.solve(plain)
    rule = {"kind": "apart", "customers": max(free.routes, key=len)[:2]}
    (tmp_path / "a").write_text(json.dumps(msgspec.to_builtins(plain) | {"version": 2, "rules": [rule]}))
    (found,) = records(benchmark("whole_solutions.py", cuts, tmp_path / "a").stdout)
    assert found["status"] == "optimal"
    assert found["objective"] == bcetools.solve(bcetools.read(tmp_path / "a")).objective > free.objective
