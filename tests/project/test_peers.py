import importlib.util
import json
import subprocess
import sys

import pytest
from commands import EXAMPLES, PATIENCE, records
from report_records import instance

NO_ORTOOLS = pytest.mark.skipif(
    importlib.util.find_spec("ortools") is None, reason="needs the benchmark extra"
)


@pytest.mark.parametrize("peer", ["mip", *(pytest.param(name, marks=NO_ORTOOLS) for name in ("cpsat", "cp"))])
def test_a_peer_proves_an_optimum_and_an_infeasibility(peer, tmp_path):
    (tmp_path / "a").write_text(json.dumps(instance()))
    (tmp_path / "b").write_text(json.dumps(instance(vehicles=1)))
    script = [
        sys.executable,
        EXAMPLES.parent / "benchmark" / "peers.py",
        peer,
        tmp_path / "a",
        tmp_path / "b",
    ]
    found, none = records(subprocess.run(script, capture_output=True, check=True, timeout=PATIENCE).stdout)
    assert (found["status"], found["objective"], found["lower_bound"]) == ("optimal", 28.0, 28.0)
    assert found["settings"] == {"solver": peer, "time_limit": 60}
    assert none["status"] == "infeasible"
