"""bce-solve --certificate and bce-verify, as a user runs them."""

import subprocess
import sys
from pathlib import Path

from commands import EXAMPLES, records, run

SMALL, OTHER = EXAMPLES / "random8.txt", EXAMPLES / "capacity12.txt"


def test_a_proof_is_checked_against_its_instance(tmp_path):
    proof = tmp_path / "proof"
    (solution,) = records(run("bce-solve", "--certificate", proof, SMALL).stdout)
    done = run("bce-verify", proof, "--instance", SMALL)
    (verdict,) = records(done.stdout)
    assert (done.returncode, verdict["proves"], verdict["lower_bound"]) == (
        0,
        "optimal",
        solution["objective"],
    )
    assert "so it is optimal" in done.stderr
    assert b"optimal" in run("bce-report", stdin=done.stdout).stdout
    done = run("bce-verify", "--instance", SMALL, "--capacity", "7", stdin=proof.read_bytes())
    assert (done.returncode, "fleet[0] differs" in done.stderr) == (1, True)
    done = run("bce-verify", SMALL, tmp_path / "none", proof)
    assert (done.returncode, len(records(done.stdout))) == (2, 1)
    renamed = proof.read_bytes().replace(b"random8", b"capacity12")
    assert run("bce-verify", "--instance", SMALL, "--instance", OTHER, stdin=renamed).returncode == 1


def test_several_instances_get_a_folder_even_from_one_stream(tmp_path):
    stream = run("bce-parse", SMALL, OTHER, SMALL).stdout
    assert run("bce-solve", "--jobs", "2", "--certificate", tmp_path / "proofs", stdin=stream).returncode == 0
    proofs = sorted(tmp_path.glob("*/*"))
    assert [proof.name for proof in proofs] == ["capacity12.proof", "random8-2.proof", "random8.proof"]
    assert run("bce-verify", *proofs).returncode == 0


def test_a_proof_that_cannot_be_written_costs_no_solution_and_no_input(tmp_path):
    done = run("bce-solve", "--certificate", tmp_path / "no" / "proof", SMALL)
    assert (done.returncode, records(done.stdout)[0]["status"]) == (2, "optimal")
    assert "certificate was not written" in done.stderr
    (own := tmp_path / "own.txt").write_bytes(SMALL.read_bytes())
    assert run("bce-solve", "--certificate", own, own).returncode == 2
    assert own.read_bytes() == SMALL.read_bytes()


def test_the_checker_runs_interpreted_from_its_own_files_alone(tmp_path):
    run("bce-solve", "--certificate", tmp_path / "proof", OTHER)
    (copy := tmp_path / "bcetools" / "verify").mkdir(parents=True)
    (copy.parent / "__init__.py").touch()
    for file in (Path(__file__).parents[2] / "bcetools" / "verify").glob("*.py"):
        (copy / file.name).write_bytes(file.read_bytes())
    script = (
        "from bcetools.verify import checker as c; f = open('proof', 'rb'); "
        "k = c.Checker(c.read_claim(f), f, 10**5, int); k.run(); print(c.__file__[-3:], k.cost == k.bound)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path) == b".py True\n"
