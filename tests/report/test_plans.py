"""The schedule, GeoJSON and the web page."""

import csv
import json
import shutil
import subprocess

import pytest
from commands import PATIENCE, run

NASTY = "<img src=x onerror=alert(1)>"
STOPS = f"""name,lat,lon,demand,from,until,service,penalty
Depot,0,0,,07:00,18:00,,
{NASTY},0,0.1,4,08:00,08:30,10,
=Kiosk,0.1,0.1,3,09:00,10:00,5,
Far,5,5,1,09:00,10:00,5,7
"""


@pytest.fixture(scope="module")
def solved():
    return run("bce-solve", "--capacity", 9, "--vehicles", 2, "--speed", 60, stdin=STOPS).stdout


def test_the_schedule_goes_by_name_and_clock(solved):
    rows = list(
        csv.reader(
            run("bce-report", "--table", "schedule", "--format", "csv", stdin=solved)
            .stdout.decode()
            .splitlines()
        )
    )
    assert rows[0] == [
        "vehicle",
        "stop",
        "arrival",
        "wait",
        "start",
        "leave",
        "ready",
        "due",
        "load",
        "distance",
    ]
    assert rows[1][1:6] == ["Depot", "", "", "", "07:49"]
    assert rows[3] == [
        "vehicle 1",
        "'=Kiosk",
        "08:21",
        "38.881",
        "09:00",
        "09:05",
        "09:00",
        "10:00",
        "7.0",
        "22.238",
    ]
    assert rows[5][:2] == ["unserved", "Far"]


def test_the_report_states_the_vehicles_and_the_rounding(solved):
    text = run("bce-report", stdin=solved).stdout.decode()
    assert "1 of 2 vehicles" in text and "great circles" in text and "Left out: Far." in text


def test_geojson_has_longitude_first(solved):
    features = json.loads(run("bce-report", "--format", "geojson", stdin=solved).stdout)["features"]
    assert [one["properties"]["role"] for one in features] == ["route", "depot", "stop", "stop", "unserved"]
    assert features[0]["geometry"]["coordinates"] == [[0, 0], [0.1, 0], [0.1, 0.1], [0, 0]]
    assert (features[2]["properties"]["stop"], features[2]["properties"]["start"]) == (NASTY, "08:00")


def test_the_page_keeps_names_as_text_and_loads_nothing(solved):
    page = run("bce-report", "--format", "html", stdin=solved).stdout.decode()
    assert "<img" not in page and "&lt;img src=x" in page
    assert "//" not in page.partition("<script>")[0] and "default-src 'none'" in page


PROBE = """<iframe src="plan.html"></iframe><pre></pre><script>
onload = () => {
  const page = frames[0].document;
  const count = (parts) => page.querySelectorAll(parts).length;
  const stop = page.querySelector('.map [data-stop="2"] circle');
  stop.dispatchEvent(new PointerEvent("pointerover", {bubbles: true}));
  const lit = [".map", ".timeline", ".schedule"].map((part) => count(`${part} [data-stop].lit`));
  document.querySelector("pre").textContent = `lit ${lit}, routes ${count("svg [data-route].lit")}`;
};
</script>"""


@pytest.mark.skipif(shutil.which("chromium") is None, reason="needs chromium")
def test_pointing_at_a_stop_lights_it_up_everywhere(solved, tmp_path):
    (tmp_path / "plan.html").write_bytes(run("bce-report", "--format", "html", stdin=solved).stdout)
    (tmp_path / "probe.html").write_text(PROBE)
    flags = [
        "--headless",
        "--no-sandbox",
        "--disable-background-networking",
        "--allow-file-access-from-files",
    ]
    command = [
        "chromium",
        *flags,
        f"--user-data-dir={tmp_path}/profile",
        "--dump-dom",
        (tmp_path / "probe.html").as_uri(),
    ]
    assert (
        "lit 1,1,1, routes 2"
        in subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE).stdout
    )
