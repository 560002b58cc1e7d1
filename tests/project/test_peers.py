import importlib.util
import json

import pytest
from commands import benchmark, records
from report_records import instance


def extra(peer, library):
    missing = importlib.util.find_spec(library) is None
    return pytest.param(peer, marks=pytest.mark.skipif(missing, reason="needs the benchmark extra"))


@pytest.mark.parametrize(
    "peer",
    ["mip", extra("cpsat", "ortools"), extra("cp", "ortools"), extra("vrpsolvereasy", "VRPSolverEasy")],
)
def test_a_peer_proves_an_optimum_and_an_infeasibility(peer, tmp_path):
    (tmp_path / "a").write_text(json.dumps(instance()))
    (tmp_path / "b").write_text(json.dumps(instance(vehicles=1)))
    found, none = records(benchmark("peers.py", peer, tmp_path / "a", tmp_path / "b").stdout)
    assert (found["status"], found["objective"], found["lower_bound"]) == ("optimal", 28.0, 28.0)
    assert found["settings"] == {"solver": peer, "time_limit": 60}
    assert none["status"] == "infeasible"


def test_a_peer_refuses_a_problem_that_it_does_not_model(tmp_path):
    (tmp_path / "a").write_text(json.dumps(instance() | {"speed": 2}))
    done = benchmark("peers.py", "mip", tmp_path / "a", check=False)
    assert (done.returncode, done.stdout) == (2, b"") and b"lacks some of its features" in done.stderr
