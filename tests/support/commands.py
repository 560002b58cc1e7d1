"""Runs the installed commands, through real pipes."""

import json
import subprocess
import sys
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples" / "instances"
PATIENCE = 120  # seconds, only so that a hung command fails its test


def command(name, *arguments):
    return [str(Path(sys.executable).with_name(name)), *map(str, arguments)]


def run(name, *arguments, stdin=b"", **options):
    """Run a command to its end. `stdout` is bytes, and `stderr` is text with no traceback in it."""
    data = stdin.encode() if isinstance(stdin, str) else stdin
    done = subprocess.run(
        command(name, *arguments), input=data, capture_output=True, timeout=PATIENCE, **options
    )
    done.stderr = done.stderr.decode()
    assert "Traceback" not in done.stderr, done.stderr
    return done


def benchmark(script, *arguments, check=True):
    """Run a script of examples/benchmark to its end."""
    program = [sys.executable, EXAMPLES.parent / "benchmark" / script, *arguments]
    return subprocess.run(program, capture_output=True, check=check, timeout=PATIENCE)


def start(name, *arguments, **options):
    """Start a command with pipes on all three streams."""
    pipe = subprocess.PIPE
    return subprocess.Popen(command(name, *arguments), stdin=pipe, stdout=pipe, stderr=pipe, **options)


def records(output):
    """JSON Lines, as dictionaries."""
    return [json.loads(line) for line in output.splitlines()]
