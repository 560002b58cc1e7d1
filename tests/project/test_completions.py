"""The completions, in the real shells."""

import os
import pty
import select
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from commands import PATIENCE

COMPLETIONS = Path(__file__).resolve().parents[2] / "completions"

# What is typed before Tab, and what it becomes.
CASES = {
    "bce-solve --bran": "bce-solve --branching",
    "bce-solve --no-st": "bce-solve --no-strengthen",
    "bce-solve --branching ac": "bce-solve --branching activity",
    "bce-solve --preset=pa": "bce-solve --preset=paper",
    "bce-solve --emit cuts,no": "bce-solve --emit cuts,nogoods",
    "bce-solve --time-limit rou": "bce-solve --time-limit rou",
    "bce-parse --rounding ex": "bce-parse --rounding exact",
    "bce-check -v rou": "bce-check -v routes.sol",
    "bce-check two": "bce-check two\\ words.txt",
    "bce-cuts --format l": "bce-cuts --format lp",
    "bce-report --baseline rou": "bce-report --baseline routes.sol",
    "bce-report --sol-dir r": "bce-report --sol-dir results",
}
# Ctrl-T appends the line being edited to a file, and clears it.
STARTUP = {
    "bash": """
        for file in "$COMPLETIONS"/*.bash; do source "$file"; done
        keep() { printf '%s\\n' "$READLINE_LINE" >> "$HOME/lines"; READLINE_LINE=; echo KEPT; }
        bind -x '"\\C-t": keep'
        PS1=READY
    """,
    "zsh": """
        fpath=("$COMPLETIONS" $fpath); autoload compinit; compinit -u -D
        keep() { print -r -- "$BUFFER" >> "$HOME/lines"; BUFFER=; echo KEPT; }
        zle -N keep; bindkey '^T' keep
        PS1=READY
    """,
}
INTERACTIVE = {"bash": ["bash", "--noprofile", "--rcfile", ".bashrc", "-i"], "zsh": ["zsh", "-d", "-i"]}


def wait_for(screen, word):
    shown = b""
    while word not in shown:
        assert select.select([screen], [], [], PATIENCE)[0], shown
        shown += os.read(screen, 4096)


def typed_at_a_terminal(shell, home, environment):
    (home / f".{shell}rc").write_text(STARTUP[shell])
    screen, terminal = pty.openpty()
    streams = dict.fromkeys(["stdin", "stdout", "stderr"], terminal)
    with subprocess.Popen(
        INTERACTIVE[shell], cwd=home, env=environment, start_new_session=True, **streams
    ) as process:
        try:
            wait_for(screen, b"READY")
            for typed in CASES:
                os.write(screen, f"{typed}\t\x14".encode())
                wait_for(screen, b"KEPT")
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)
    return (home / "lines").read_text().splitlines()


def asked_of_fish(home, environment):
    script = """
        set fish_complete_path $COMPLETIONS
        for typed in $argv
            set offers (complete -C $typed | string split -f1 \\t | string escape -n)
            if test (count $offers) = 1
                echo (string split -r -m1 -f1 ' ' $typed) $offers
            else
                echo $typed
            end
        end
    """
    options = {"cwd": home, "env": environment, "timeout": PATIENCE}
    return subprocess.check_output(["fish", "-c", script, *CASES], text=True, **options).splitlines()


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_flags_choices_and_files_complete(shell, tmp_path):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    (tmp_path / "results").mkdir()
    for name in ("routes.sol", "two words.txt"):
        (tmp_path / name).touch()
    search_path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {
        "HOME": str(tmp_path),
        "PATH": search_path,
        "TERM": "vt100",
        "COMPLETIONS": str(COMPLETIONS),
    }
    if shell == "fish":
        lines = asked_of_fish(tmp_path, environment)
    else:
        lines = typed_at_a_terminal(shell, tmp_path, environment)
    assert [line.rstrip(" =,/") for line in lines] == list(CASES.values())
