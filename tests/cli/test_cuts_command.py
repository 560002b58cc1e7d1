"""bce-cuts, through real pipes."""

import json

import highspy
import msgpack
import pytest
from checking_samples import LINE, nogood, of_type, stream
from commands import EXAMPLES, PATIENCE, records, run, start

CYCLE = [[1, 2], [2, 1]]
OVERLOAD = [[3, 4], [4, 2], [2, 1]]
LONE_FIRST = [[0, 1], [1, 0], [0, 2], [2, 0]]  # leaves no vehicle for 3 and 4


def cut(*items, options=()):
    done = run("bce-cuts", *options, stdin=stream(*items))
    return done, of_type("cut", records(done.stdout))


def test_plain_cuts_are_the_nogoods_by_kind():
    general = nogood([[0, 1], [0, 2]], [[1, 3], [2, 3], [4, 3]])
    done, cuts = cut(LINE, nogood(CYCLE), nogood(OVERLOAD), general, options=["--no-strengthen"])
    assert (done.returncode, done.stderr, records(done.stdout)[0]["type"]) == (0, "", "instance")
    assert [(found["kind"], found["terms"], found["at_least"]) for found in cuts] == [
        ("subtour", [[1, 2, -1], [2, 1, -1]], -1),
        ("path", [[2, 1, -1], [3, 4, -1], [4, 2, -1]], -2),
        ("general", [[0, 1, -1], [0, 2, -1], [1, 3, 1], [2, 3, 1], [4, 3, 1]], -1),
    ]


def test_strengthening_says_what_it_gained():
    done, cuts = cut(LINE, options=["--path", "3,4,2,1", "-v"])
    arcs = [[2, 0], [3, 0], [3, 1], [3, 2], [4, 0], [4, 1]]
    assert (cuts[0]["terms"], cuts[0]["at_least"], cuts[0]["dropped"]) == ([[*arc, 1] for arc in arcs], 1, 3)
    assert "path cut of 6 terms; strengthening dropped 3 of 9" in done.stderr


@pytest.mark.parametrize("format", ["json", "msgpack"])
def test_an_arc_that_is_impossible_alone_gives_a_cut(format):
    checked = run("bce-check", EXAMPLES / "random8.txt", "--path", "7,3,8", "--format", format)
    done = run("bce-cuts", stdin=checked.stdout)
    cuts = of_type("cut", records(done.stdout))
    assert (checked.returncode, done.returncode) == (1, 0)
    assert [(found["kind"], found["at_least"]) for found in cuts] == [("path", 1)] * 2
    assert cuts[0]["terms"] == [[3, 0, 1], [3, 6, 1]]


def test_a_false_nogood_is_flagged_and_goes_on_only_as_an_assignment():
    done, cuts = cut(LINE, nogood([[1, 2]]), nogood(CYCLE))
    assert done.returncode == 1
    assert "cannot confirm that no solution uses 1 → 2; it is false" in done.stderr
    assert [record["type"] for record in records(done.stdout)[:3]] == ["instance", "assignment", "cut"]
    assert {found["kind"] for found in cuts} == {"subtour"}


def test_the_search_confirms_what_propagation_cannot():
    wide = LINE | {"nodes": [node | {"due": 1000} for node in LINE["nodes"]], "capacity": 6}
    lone = nogood([[0, 1], [1, 0]])  # the other three do not fit one vehicle
    assert [found["kind"] for found in cut(wide, lone)[1]] == ["general"]
    done, cuts = cut(wide, lone, options=["--search-nodes", 0])
    assert (done.returncode, cuts) == (1, [])
    assert "did not settle it" in done.stderr


def test_nogoods_that_rest_on_an_incumbent():
    items = LINE, nogood([[1, 2]], cheaper_than=10), nogood(LONE_FIRST, cheaper_than=130)
    done, cuts = cut(*items)
    assert (done.returncode, [found["cheaper_than"] for found in cuts]) == (0, [130])
    assert "1 of 2 nogoods were not confirmed" in done.stderr
    assert cut(*items, options=["--strict"])[0].returncode == 1
    assert cut(*items[:2])[0].returncode == 0


def test_odd_and_bad_nogoods_cost_only_themselves():
    done, cuts = cut(nogood(CYCLE), LINE, nogood([[1, -1]]), nogood([[1, 2]], [[1, 2]]), nogood([[2, 2]]))
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 2)
    assert [(found["terms"], found["at_least"]) for found in cuts] == [([[2, 2, -1]], 0)]


def test_highs_reads_the_lp_rows(tmp_path):
    nodes = [
        node | {"x": node["id"], "due": None} for node in (LINE["nodes"][1] | {"id": k} for k in range(30))
    ]
    large = LINE | {"name": "x\nEnd", "nodes": [nodes[0] | {"demand": 0}, *nodes[1:]], "vehicles": None}
    items = large, nogood(CYCLE), nogood(OVERLOAD), LINE | {"capacity": 1}, nogood()
    rows = run("bce-cuts", "--format", "lp", "--variable", "y({i},{j})", stdin=stream(*items)).stdout.decode()
    (tmp_path / "model.lp").write_text(f"Minimize\n obj: y(0,1)\nSubject To\n{rows}End\n")
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(tmp_path / "model.lp")) == highspy.HighsStatus.kOk
    model, cuts = highs.getLp(), cut(*items)[1]
    assert list(model.row_lower_) == [found["at_least"] for found in cuts]
    for number, found in enumerate(cuts):
        _, columns, weights = highs.getRowEntries(number)
        read = {model.col_names_[k]: weight for k, weight in zip(columns, weights, strict=True) if weight}
        assert read == {f"y({i},{j})": weight for i, j, weight in found["terms"]}
    assert max(map(len, rows.splitlines())) <= 100


@pytest.mark.parametrize("name", ["x", "x{i}{j}", "x_{i}_{i}", "x + {i}_{j}"])
def test_a_variable_must_name_each_arc_apart(name):
    done = run("bce-cuts", "--format", "lp", "--variable", name, stdin=stream(LINE, nogood(CYCLE)))
    assert (done.returncode, done.stdout) == (2, b"")


@pytest.mark.parametrize("format", ["json", "msgpack"])
def test_a_cut_appears_before_the_input_ends(format):
    with start("bce-cuts", "--format", format, bufsize=0) as process:
        process.stdin.write(stream(LINE, nogood(CYCLE)).encode())
        output = map(json.loads, process.stdout) if format == "json" else msgpack.Unpacker(process.stdout)
        assert [next(output)["type"], next(output)["type"]] == ["instance", "cut"]
        process.communicate(timeout=PATIENCE)
        assert process.returncode == 0


def test_the_papers_nogoods_are_all_confirmed():
    solved = run("bce-solve", "--preset", "paper", "--emit", "nogoods", EXAMPLES / "fleet18.txt")
    done = run("bce-cuts", "--no-strengthen", "--strict", stdin=solved.stdout)
    assert done.returncode == 0, done.stderr
    assert len(of_type("cut", records(done.stdout))) == len(of_type("nogood", records(solved.stdout))) > 0
