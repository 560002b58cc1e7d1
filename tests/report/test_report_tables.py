import csv
import io
import signal
from xml.etree import ElementTree

import pytest
import vrplib
from commands import PATIENCE, run, start
from report_records import instance, lines, report, solution

PAPER = {"preset": "paper", "time_limit": 30.0}
TWO_GROUPS = [
    solution("A10", seconds=1, settings={"time_limit": 30}, stats={"peak_memory_mb": 50}),
    solution("A9", seconds=7, settings={"time_limit": 30.0, "seed": 0}, stats={"peak_memory_mb": 70}),
    solution("A10", seconds=9, settings=PAPER),
    solution("A9", lower=24.0, upper=30.0, seconds=39, settings=PAPER),
]
AWKWARD = "=1+1 <b>&$x_1$|\\input{a}%\x1b[31m"


def table(records, name, *arguments):
    done = report(records, "--format", "csv", "--table", name, *arguments)
    assert done.returncode == 0, done.stderr
    return list(csv.DictReader(io.StringIO(done.stdout)))


def test_one_solution_shows_its_routes_and_why_it_stopped():
    output = report([solution(lower=21.0, stats={"stopped": "time_limit", "nodes": 12})]).stdout
    rows = [line.split() for line in output.splitlines()]
    assert ["A", "3", "feasible", "21.0", "28.0", "25.00", "2", "12", "1.00"] in rows
    assert ["1", "2", "6", "20.0", "1", "2"] in rows
    assert ["2", "1", "6", "8.0", "3"] in rows
    assert "Stopped at the time limit." in output


def test_an_infeasible_instance_shows_its_explanation():
    record = solution(lower=None, upper=None, status="infeasible", explanation="customer 3 is too heavy")
    assert "customer 3 is too heavy" in report([record]).stdout


def test_groups_stand_side_by_side_and_are_named_by_what_differs():
    first, second = table(TWO_GROUPS, "results")
    assert first == {
        "instance": "A9",
        "customers": "3",
        "optimum": "",
        **{"default: lower": "28.0", "default: upper": "28.0", "default: proof s": "7.0"},
        **{"paper: lower": "24.0", "paper: upper": "30.0", "paper: proof s": ""},
    }
    assert second["instance"] == "A10"


def test_summary_and_time_ratio():
    default, paper = table(TWO_GROUPS, "summary")
    assert (default["proved"], default["time s"], default["peak MB"]) == ("2", "3.0", "70")
    assert (paper["proved"], paper["time s"], paper["gap %"]) == ("1", "19.0", "10.0")
    assert table(TWO_GROUPS, "ratios") == [
        {"faster": "default", "slower": "paper", "both prove": "1", "ratio": "9.0"}
    ]


def test_files_with_the_same_settings_merge_unless_they_share_an_instance(tmp_path):
    for file, name in (("old", "A"), ("new", "A"), ("more", "B")):
        (tmp_path / file).write_text(lines(solution(name)))

    def groups(*files):
        return [(row["settings"], row["instances"]) for row in table([], "summary", *files)]

    assert groups(tmp_path / "old", tmp_path / "more") == [("default", "2")]
    assert groups(tmp_path / "old", tmp_path / "new") == [(str(tmp_path / f), "1") for f in ("old", "new")]


def test_a_finished_result_replaces_an_interrupted_one_in_either_order():
    records = [solution(lower=5.0, stats={"stopped": "interrupted"}), solution()]
    for ordered in (records, records[::-1]):
        assert [row["status"] for row in table(ordered, "details")] == ["optimal"]


def test_other_data_under_one_name_gets_its_own_row_and_a_bare_record_joins_its_instance():
    rows = table([solution(), solution(instance=instance(capacity=7))], "details")
    assert [row["instance"] for row in rows] == ["A #1", "A #2"]
    published = solution(lower=20.0, upper=None, instance=None, settings={"solver": "book"})
    (row,) = table([published, solution()], "results")
    assert (row["book: lower"], row["default: lower"]) == ("20.0", "28.0")


def test_nogoods_and_cuts_are_counted_by_kind():
    records = [
        instance(capacity=12),
        {"type": "nogood", "used": [[1, 2], [2, 1]]},
        {"type": "nogood", "used": [[1, 2]], "unused": [[0, 3], [2, 3]], "cheaper_than": 28},
        {"type": "cut", "kind": "path", "terms": [[0, 1, 1]], "at_least": 1},
        {"type": "cut", "kind": "path", "terms": [[0, 1, 1], [0, 2, 1]], "at_least": 1},
    ]
    assert [list(row.values())[1:] for row in table(records, "learnt")] == [
        ["cut", "path", "2", "0", "1", "1.5", "2"],
        ["nogood", "general", "1", "1", "3", "3.0", "3"],
        ["nogood", "subtour", "1", "0", "2", "2.0", "2"],
    ]


def test_verdicts_pass_or_fail():
    late = {"kind": "late", "message": "route 1 is late"}
    records = [
        {"type": "verdict", "name": "A", "feasible": True},
        {"type": "verdict", "name": "B", "feasible": False, "violations": [late]},
    ]
    assert [row["verdict"] for row in table(records, "verdicts")] == ["pass", "fail"]
    suites = ElementTree.fromstring(report(records, "--format", "junit").stdout)
    assert (suites.get("tests"), suites.get("failures")) == ("2", "1")
    assert suites.find(".//testcase[@name='B']/failure").get("message") == "route 1 is late"


@pytest.mark.parametrize(
    ("style", "written"),
    [
        ("text", "=1+1 <b>&$x_1$|\\input{a}%?[31m"),
        ("csv", "'=1+1 <b>&$x_1$|\\input{a}%?[31m"),
        ("markdown", r"\=1+1 &lt;b&gt;&amp;\$x\_1\$\|\\input{a}%?\[31m"),
        ("latex", r"b\textgreater{}\&\$x\_1\$\textbar{}\textbackslash{}input\{a\}\%?{[}31m"),
        ("junit", "=1+1 &lt;b&gt;&amp;$x_1$|\\input{a}%?[31m"),
    ],
)
def test_names_and_labels_stay_text(style, written):
    output = report([solution(AWKWARD), solution(settings={"solver": AWKWARD})], "--format", style).stdout
    assert output.count(written) >= 2
    assert "\x1b" not in output


def test_the_best_upper_bound_is_bold():
    assert "| 28.0 | **28.0** | 7.00 | 24.0 | 30.0 | – |" in report(TWO_GROUPS, "--format", "markdown").stdout
    latex = report(TWO_GROUPS, "--format", "latex").stdout
    assert r"A9 & 3 & 28.0 & \textbf{28.0} & 7.00 & 24.0 & 30.0 & -- \\" in latex
    assert r"\multicolumn{3}{c}{paper}" in latex


def test_exported_solutions_stay_in_their_folder_and_read_back(tmp_path):
    folder = tmp_path / "out"
    done = report([solution("../A"), solution("a"), solution("B", upper=None)], "--sol-dir", folder)
    assert done.returncode == 0
    assert sorted(path.name for path in tmp_path.rglob("*.sol")) == ["A.sol", "a-2.sol"]
    assert vrplib.read_solution(folder / "A.sol") == {"routes": [[1, 2], [3]], "cost": 28.0}
    assert report([solution()], "--format", "sol").stdout == (folder / "A.sol").read_text()
    assert "use --sol-dir" in report(TWO_GROUPS, "--format", "sol").stderr


def test_pictures(tmp_path):
    history = {"history": [[0.1, None, None], [0.2, 20.0, 31.0], "junk"]}
    records = [*TWO_GROUPS, solution(AWKWARD, settings={"solver": "_$x$"}, stats=history)]
    routes, bounds, solved = tmp_path / "routes.png", tmp_path / "bounds.svg", tmp_path / "solved.svg"
    done = report(records, "--plot-routes", routes, "--plot-bounds", bounds, "--plot-solved", solved)
    assert done.returncode == 0, done.stderr
    assert routes.read_bytes().startswith(b"\x89PNG")
    assert "=1+1 <b>&$x_1$|\\input{a}%?[31m" in ElementTree.parse(bounds).getroot().itertext()
    assert {"_$x$ (1 of 1)", "paper 30s (1 of 2)"} <= set(ElementTree.parse(solved).getroot().itertext())


def test_an_output_that_cannot_be_made_costs_no_other(tmp_path):
    arguments = ["--plot-routes", tmp_path / "map.png", "--sol-dir", tmp_path]
    done = report([solution(instance=None)], *arguments, "--plot-solved", tmp_path / "absent" / "x.png")
    assert done.returncode == 2
    assert "needs a solution with routes, and its instance" in done.stderr
    assert "x.png: No such file" in done.stderr
    assert "optimal" in done.stdout
    assert (tmp_path / "A.sol").exists()


def test_a_torn_stream_is_reported_as_far_as_it_goes():
    done = run("bce-report", stdin=lines(solution("A"), solution("B"))[:-30])
    assert done.returncode == 2
    assert "line 2" in done.stderr
    assert b"Routes of A" in done.stdout


def test_instances_can_be_chosen_by_name():
    assert [row["instance"] for row in table(TWO_GROUPS, "results", "--instance", "A1*")] == ["A10"]


def test_after_ctrl_c_the_last_result_of_the_solver_is_still_reported():
    with start("bce-report") as process:
        # More than a pipe holds, so the write returns only once the command is reading.
        process.stdin.write(lines(solution("first", padding="." * 2**18)).encode())
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate(lines(solution("last")).encode(), timeout=PATIENCE)
    assert process.returncode == 130
    assert b"first" in output
    assert b"last" in output
