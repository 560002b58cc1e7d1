"""Instances and waits for the tests that run bce-solve."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import cache

import psutil
from commands import EXAMPLES, PATIENCE, start

SMALL = EXAMPLES / "random8.txt"
PAPER = ["--preset", "paper"]


@cache
def _endless_text():
    generate = [sys.executable, EXAMPLES.parent / "generate.py", "--customers", "70", "--windows", "wide"]
    return subprocess.run([*generate, "--name", "NAME"], capture_output=True, text=True, check=True).stdout


def endless(folder, name="endless"):
    """A file that the paper's algorithm takes hours over."""
    path = folder / f"{name}.txt"
    path.write_text(_endless_text().replace("NAME", name, 1))
    return path


def small(folder, name):
    path = folder / f"{name}.txt"
    path.write_text(SMALL.read_text().replace("random8", name, 1))
    return path


def await_progress(process, *names):
    """Read the output of -v until each of these instances is being solved."""
    waiting = set(names)
    while waiting:
        line = process.stderr.readline().decode()
        assert line, f"the command ended before {waiting} began"
        waiting.discard(line.split()[0])


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (outcome := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return outcome


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@contextmanager
def started(*arguments):
    """bce-solve in a process group of its own, of which a failed test leaves nothing behind."""
    with start("bce-solve", *arguments, start_new_session=True) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
