"""bce-check, through real pipes."""

import json
import os
import pty
import shutil
import subprocess
from xml.etree import ElementTree

import msgpack
import pytest
from checking_samples import GOOD, LINE, assignment, of_type, solution, stream
from commands import EXAMPLES, PATIENCE, command, records, run, start

FIGURE_5 = [EXAMPLES / "figure4.vrp", "--forbid", "4,6", "--forbid", "3,6", "--use", "0,1", "--use", "6,2"]
# Its one trip is 1.414214 each way: 2.8 under dimacs, 2 under round.
CORNER = LINE | {"nodes": [{"id": 0, "x": 0, "y": 0}, {"id": 1, "x": 1, "y": 1}]}


def check(*items, options=()):
    done = run("bce-check", *options, stdin=stream(*items))
    found = records(done.stdout)
    return done, of_type("verdict", found), [(n["used"], n["unused"]) for n in of_type("nogood", found)]


def kinds(verdict):
    return [violation["kind"] for violation in verdict["violations"]]


def test_good_routes_pass_quietly():
    done, [verdict], _ = check(LINE, solution([*GOOD, []], objective=120))
    assert (done.returncode, done.stderr, len(records(done.stdout))) == (0, "", 1)
    assert (verdict["feasible"], verdict["conclusive"], verdict["objective"]) == (True, True, 120)


def test_every_violation_is_reported():
    done, verdicts, nogoods = check(
        LINE, solution([[1, 2, 4, 3]], objective=79), solution([[1, 9], [1, 0], [3, 3]]), solution(None)
    )
    assert done.returncode == 1
    assert [[found["message"] for found in verdict["violations"]] for verdict in verdicts] == [
        [
            "route 1 carries 12, but the capacity is 10: 1 (3) + 2 (3) + 4 (3) + 3 (3)",
            "route 1 reaches customer 3 at 65.0, but its window closes at 55.0: "
            "0 (earliest 0.0) → 1 (10.0) → 2 (25.0) → 4 (50.0) → 3 (65.0)",
            "the solution claims to cost 79, but its routes cost 80.0",
        ],
        [
            "route 1 visits customer 9, but the customers are 1 to 4",
            "route 2 visits customer 0, but 0 is the depot, which routes leave out",
            "customer 1 is served 2 times: route 1, route 2",
            "no route serves customer 2",
            "customer 3 is served 2 times: route 3, route 3",
            "no route serves customer 4",
            "there are 3 routes, but the limit is 2",
        ],
        ["the solution has no routes to check; its status is feasible"],
    ]
    assert [verdict["objective"] for verdict in verdicts] == [80, None, None]
    assert nogoods == [([[1, 2], [2, 4], [4, 3]], [])]


def test_a_subtour_arrives_as_a_complete_assignment():
    _, [verdict, loop], nogoods = check(
        LINE, assignment([[0, 1], [1, 2], [2, 0], [3, 4], [4, 3]]), assignment([[2, 2]], [[1, 1]])
    )
    assert (kinds(verdict), verdict["objective"]) == (["subtour"], 60)
    assert verdict["violations"][0]["message"] == "the cycle 3 → 4 → 3 misses the depot"
    assert kinds(loop) == ["subtour"]
    assert nogoods == [([[3, 4], [4, 3]], []), ([[2, 2]], [])]


def test_an_assignment_of_every_arc_is_complete_even_if_it_misses_customers():
    used = [[0, 1], [1, 0]]
    unused = [[i, j] for i in range(5) for j in range(5) if [i, j] not in used]
    assert kinds(check(LINE, assignment(used, unused))[1][0]) == ["missing"] * 3


def test_another_rounding_is_named_when_it_explains_the_failure(tmp_path):
    _, [exact, rounded, wrong], _ = check(
        CORNER, *(solution([[1]], objective=cost) for cost in (2.83, 2, 2.9))
    )
    assert kinds(exact) == kinds(rounded) == kinds(wrong) == ["cost"]
    assert "passes with --rounding exact" in exact["explanation"]
    assert "passes with --rounding round" in rounded["explanation"]
    assert wrong["explanation"] is None
    (tmp_path / "sintef.txt").write_text("Instance name : line\nSolution\nRoute 1 : 01\nCost 2.83\n")
    assert check(CORNER, options=["-", tmp_path / "sintef.txt", "--rounding", "exact"])[0].returncode == 0


def test_published_solutions(published):
    for name, file in [("RC208", "cvrplib_RC208.sol"), ("R103", "sintef_r103_zeropadded.txt")]:
        done = run("bce-check", published / "solomon" / f"{name}.txt", published / "solutions" / file)
        assert done.returncode == 0, done.stdout


def test_an_instance_file_overrules_the_solutions_own(tmp_path):
    claimed = solution([[3, 4, 2, 1]], instance=LINE | {"capacity": 12})
    (tmp_path / "line.json").write_text(stream(LINE))
    assert check(claimed)[0].returncode == 0
    _, [verdict], _ = check(claimed, options=[tmp_path / "line.json", "-"])
    assert kinds(verdict) == ["overload"]
    assert "other data" in verdict["explanation"]


def test_no_conflict_is_no_proof():
    done, [verdict], nogoods = check(LINE, options=["--path", "0,4,3", "-v"])
    assert (done.returncode, verdict["feasible"], verdict["conclusive"], nogoods) == (0, True, False, [])
    assert [3, 55, 55] in verdict["implied"]["windows"]
    assert [3, 4] in verdict["implied"]["unused"]
    assert "does not prove" in done.stderr


def test_a_late_path_is_explained_with_its_times():
    done, [verdict], nogoods = check(LINE, options=["--path", "2,4,3"])
    assert (done.returncode, kinds(verdict), nogoods) == (1, ["conflict"], [([[2, 4], [4, 3]], [])])
    assert records(done.stdout)[0]["type"] == "instance"
    assert "takes 25.0 (5.0 of it service)" in "\n".join(verdict["inferences"])


def test_the_papers_example_gives_its_nogood():
    found = records(run("bce-check", *FIGURE_5).stdout)
    nogoods = [(nogood["used"], nogood["unused"]) for nogood in of_type("nogood", found)]
    assert nogoods == [([[6, 2]], [[4, 6], [5, 7]]), ([[6, 2]], [[3, 6], [4, 6]])]
    assert found[1]["inferences"][1].startswith(
        "service at 6 starts at 30.0 or later, because 4 → 6 is not used"
    )


def test_bad_records_cost_only_themselves():
    done, verdicts, _ = check(
        assignment(), LINE, assignment([[1, 5]]), assignment([[0, 0]]), assignment([[1, 2]], [[1, 2]])
    )
    assert done.returncode == 2
    assert [kinds(verdict) for verdict in verdicts] == [["contradiction"]]
    first, second, third = done.stderr.splitlines()
    assert "give the instance first" in first
    assert "node 5, but the nodes are 0 to 4" in second
    assert "0 → 0 is not an arc" in third


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "nothing was checked against line"),
        (["--path", "3"], "two or more"),
        (["--use", "1,2,3"], "two nodes"),
    ],
)
def test_bad_usage(options, message):
    done, verdicts, _ = check(LINE, options=options)
    assert (done.returncode, verdicts) == (2, [])
    assert message in done.stderr


@pytest.mark.parametrize("format", ["json", "msgpack"])
def test_a_verdict_appears_before_the_input_ends(format):
    pack = msgpack.packb if format == "msgpack" else lambda item: stream(item).encode()
    with start("bce-check", "--format", format, bufsize=0) as process:
        answers = msgpack.Unpacker(process.stdout) if format == "msgpack" else map(json.loads, process.stdout)
        process.stdin.write(pack(LINE) + pack(solution(GOOD)))
        assert next(answers)["feasible"]
        process.stdin.close()
        assert process.wait(PATIENCE) == 0


def test_a_terminal_gets_the_account_without_control_codes():
    screen, terminal = pty.openpty()
    data = stream(LINE | {"name": "a\x1b[2Jb"}, solution(GOOD)).encode()
    subprocess.run(
        command("bce-check"), input=data, stdout=subprocess.PIPE, stderr=terminal, timeout=PATIENCE
    )
    os.close(terminal)
    shown = os.read(screen, 1000)
    os.close(screen)
    assert b"passes; the routes cost 120" in shown
    assert b"\x1b" not in shown


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_draws_the_graph_and_the_name_as_text():
    name = 'a "b" \\N &lt; <i>\\'
    drawn = run("bce-check", "--dot", "-", stdin=stream(LINE | {"name": name}, solution([[1, 2, 4, 3]])))
    svg = subprocess.run(["dot", "-Tsvg"], input=drawn.stdout, capture_output=True, check=True).stdout
    assert {name, "y(4,3)", "false"} <= set(ElementTree.fromstring(svg).itertext())


def test_dot_replaces_a_graph_but_not_an_instance(tmp_path):
    target = tmp_path / "old"
    target.write_text("digraph old {}")
    assert run("bce-check", *FIGURE_5, "--dot", target).returncode == 1
    assert "time(6) ≥ 30.0" in target.read_text()
    target.write_text(stream(LINE))
    assert run("bce-check", "--dot", target, "--path", "1,2").returncode == 2
    assert target.read_text() == stream(LINE)
