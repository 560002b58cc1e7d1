from xml.etree import ElementTree

import pytest
from report_records import instance, lines, report, solution

INFEASIBLE = {"lower": None, "upper": None, "status": "infeasible"}


@pytest.fixture
def optima(tmp_path):
    path = tmp_path / "optima.csv"
    path.write_text("name,customers,optimum\nA,2,11.0\nA,3,28.0\nB,3,28.0\nC,3,28.0\nD,3,28.0\n")
    return path


@pytest.fixture
def against(tmp_path):
    def compare(old, new, *arguments):
        (tmp_path / "old.jsonl").write_text(lines(*old))
        return report(new, "--baseline", tmp_path / "old.jsonl", *arguments)

    return compare


def test_gaps_to_the_reference(optima):
    records = [solution("A", 21.0, 35.0), solution("B")]
    done = report(records, "--reference", optima, "--format", "csv", "--table", "summary")
    assert done.returncode == 0
    summary = dict(zip(*(line.split(",") for line in done.stdout.splitlines()), strict=True))
    assert (summary["below %"], summary["above %"]) == ("12.5", "12.5")


def test_each_contradiction_of_the_reference_is_named(optima):
    records = [
        solution("A", 28.1, 28.1),
        solution("B", 28.1, 30.0),
        solution("C", 20.0, 27.9),
        solution("D", **INFEASIBLE),
    ]
    done = report(records, "--reference", optima)
    assert done.returncode == 1
    assert done.stderr.splitlines() == [
        "bce-report: A [default]: the proved optimum 28.1 is above the known optimum 28.0",
        "bce-report: B [default]: the lower bound 28.1 is above the known optimum 28.0",
        "bce-report: C [default]: the objective 27.9 is below the known optimum 28.0",
        "bce-report: D [default]: called infeasible, but the known optimum is 28.0",
    ]


def test_another_problem_raises_no_alarm(optima):
    records = [
        solution("A", upper=None, lower=99.0, instance=None),
        solution("B", 29.0, 29.0, instance=instance("B", rounding="round")),
        solution("C", 29.0, 29.0, stats={"overridden": ["vehicles"]}),
        solution("Z"),
    ]
    done = report(records, "--reference", optima)
    assert done.returncode == 0
    for reason in ("number of customers", "rounding is round, not dimacs", "set --vehicles", "no optimum"):
        assert reason in done.stdout


def test_a_reference_can_state_its_own_conditions(optima):
    optima.write_text("optimum,name,rounding,capacity\n28.12,A,exact,6\n40,A,exact,5\n")
    exact = instance(rounding="exact")
    assert report([solution("A", 28.1234, 28.1234, instance=exact)], "--reference", optima).returncode == 0
    assert report([solution("A", 28.1264, 28.1264, instance=exact)], "--reference", optima).returncode == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,best\nA,1\n", "line 1: a reference needs the columns name and optimum"),
        ("name,optimum\nA,1\nB,nan\n", "line 3: optimum"),
        ("name,optimum\nA,1\nA,2\n", "line 3: a second, different optimum"),
    ],
)
def test_a_bad_reference(optima, text, cause):
    optima.write_text(text)
    done = report([solution()], "--reference", optima)
    assert done.returncode == 2
    assert f"optima.csv, {cause}" in done.stderr


def test_each_regression_is_named_and_fails_its_test_case(against):
    old = [solution(name) for name in "ABCD"] + [solution(name, 20.0, 30.0) for name in "EFGH"]
    new = [
        solution("A", lower=27.9),
        solution("C", seconds=2.6),
        solution("D", 27.0, 27.0),
        solution("E", 19.7, 30.0),
        solution("F", 20.0, 30.4),
        solution("G", 20.0, None),
        solution("H", 19.9, 30.2, seconds=99),
    ]
    done = against(old, new, "--format", "junit")
    assert done.returncode == 1
    failures = {
        case.get("name"): case.find("failure").text
        for case in ElementTree.fromstring(done.stdout).findall(".//testcase[failure]")
    }
    assert failures == {
        "A": "lost proof: feasible, was optimal",
        "B": "missing: the baseline has a result",
        "C": "worse time: 2.60 s, was 1.00 s (tolerance 50% + 1 s)",
        "D": "in the baseline the optimum is given as 28.0, but the new routes cost 27.0",
        "E": "worse bound: 19.7, was 20.0 (tolerance 1%)",
        "F": "worse objective: 30.4, was 30.0 (tolerance 1%)",
        "G": "lost routes: none, was 30.0",
    }
    assert len(done.stderr.splitlines()) == len(failures)


def test_tolerances_can_be_widened_and_improvements_pass(against):
    old = [solution("A", 20.0, 30.0), solution("B"), solution("C", 20.0, 30.0)]
    new = [solution("A", 19.0, 33.0), solution("B", seconds=99), solution("C"), solution("new")]
    loose = ["--objective-tolerance", 0.1, "--bound-tolerance", 0.05, "--time-tolerance", "inf"]
    assert against(old, new, *loose).returncode == 0
    assert against(old, new, "--time-slack", "nan").returncode == 2


def test_groups_are_paired_by_settings(against):
    paper = {"preset": "paper"}
    old = [solution(), solution(lower=20.0, settings=paper)]
    assert against(old, old[::-1]).returncode == 0
    assert "A [paper]: missing" in against(old, [solution()]).stderr
    lone = against([solution()], [solution(lower=27.9, settings=paper)])
    assert "lost proof" in lone.stdout
    assert "the baseline has other settings" in lone.stdout


def test_changed_data_or_an_empty_run_does_not_pass(against):
    done = against([solution()], [solution(instance=instance(capacity=7))])
    assert (done.returncode, "other data" in done.stderr) == (1, True)
    assert against([solution()], [instance()]).returncode == 1


def test_groups_that_contradict_each_other_are_noted():
    output = report([solution(), solution(lower=20.0, upper=27.0, settings={"solver": "peer"})]).stdout
    assert "the optimum is given as 28.0, but peer's routes cost 27.0" in output
