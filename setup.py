"""Compiles the search with mypyc. BCETOOLS_INTERPRETED=1 skips that, for debugging."""

import os
import sys
from pathlib import Path

from setuptools import Extension, setup

# The parts that loop over arcs, literals and labels. The rest waits on I/O or numpy, and stays
# interpreted: `limits` must, because signal handlers run only while the interpreter does.
COMPILED = ["packed.py", "network.py", "cp", "cuts", "master", "pricing", "search"]


def extensions() -> list[Extension]:
    if os.environ.get("BCETOOLS_INTERPRETED") == "1":
        return []
    from mypyc.build import mypycify

    parts = [Path("bcetools", part) for part in COMPILED]
    files = [file for part in parts for file in (sorted(part.rglob("*.py")) if part.is_dir() else [part])]
    sources = [str(file) for file in files if file.name != "__init__.py"]
    # The interpreted modules import packages that the build does not have, so mypy keeps quiet about them.
    arguments = ["--follow-imports=silent", *sources]
    modules: list[Extension] = mypycify(arguments, opt_level="2", debug_level="0", group_name="bcetools")
    if sys.platform == "linux":
        for module in modules:  # lets the compiler inline our small methods
            module.extra_compile_args = [
                *module.extra_compile_args,
                "-fno-semantic-interposition",
                "-finline-limit=120",
            ]
    return modules


setup(ext_modules=extensions())
