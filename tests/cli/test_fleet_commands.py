"""A fleet through the whole toolchain."""

import pytest
from commands import EXAMPLES, records, run

COURIERS = EXAMPLES / "couriers8.json"


@pytest.mark.parametrize("format", ["json", "msgpack"])
def test_workers_resuming_initial_routes_and_checks(tmp_path, format):
    path = tmp_path / "run"
    solve = ["bce-solve", "--format", format, "--jobs", 1, "--resume", path, COURIERS]
    path.write_bytes(run(*solve).stdout)
    assert "skipped 1 of 1" in run(*solve).stderr
    (again,) = records(run("bce-solve", "--initial", path, COURIERS).stdout)
    assert (again["version"], again["routes_from"], again["unserved"]) == (2, "initial", [7])
    (verdict,) = records(run("bce-check", path).stdout)
    assert (verdict["feasible"], verdict["vehicle_types"]) == (True, again["vehicle_types"])


def test_the_report_shows_types_depots_and_who_is_left_out(tmp_path):
    done = run("bce-report", "--plot-routes", tmp_path / "map.svg", stdin=run("bce-solve", COURIERS).stdout)
    assert all(word in done.stdout.decode() for word in ("bike 1", "hub", "open", "Left out: 7"))
    assert (done.returncode, (tmp_path / "map.svg").exists()) == (0, True)
