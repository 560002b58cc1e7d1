"""Where each command starts. It imports almost nothing, so that even an early Ctrl-C ends it quietly."""

import os
import signal


def _start(tool: str) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: os._exit(128 + number))
    # No tool has large matrix products, and idle BLAS threads cost memory and slow down parallel jobs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from importlib import import_module

    from bcetools.cli.ending import run

    run(import_module(f"bcetools.cli.{tool}").app)


def parse() -> None:
    _start("parse")


def check() -> None:
    _start("check")


def cuts() -> None:
    _start("cuts")


def solve() -> None:
    _start("solve")


def report() -> None:
    _start("report")


def verify() -> None:
    _start("verify")
