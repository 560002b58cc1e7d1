"""Compiles the search with mypyc. BCETOOLS_INTERPRETED=1 skips that, for debugging."""

import hashlib
import os
import shutil
import sys
from importlib.metadata import version
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

# The parts that loop over arcs, literals and labels. The rest waits on I/O or numpy, and stays
# interpreted: `limits` must, because signal handlers run only while the interpreter does.
COMPILED = ["packed.py", "vehicles.py", "network.py", "cp", "cuts", "master", "pricing", "repair", "search"]
# These subclass msgspec's structs or the picklers, which compiled classes cannot.
INTERPRETED = ["__init__.py", "records.py", "parcels.py"]
GENERATED = Path("build", "generated")
CACHE = Path("build", "cache")
NO_COMPILER = """
bcetools: building from source needs a C compiler and Python's headers, and they are not both here. Either
  - install a wheel, which needs neither: `make wheel` builds one on any machine that has them; or
  - install them: `apt install gcc python3-dev`, or on a Mac `xcode-select --install`; or
  - set BCETOOLS_INTERPRETED=1, for a solver that is many times slower.
"""


class CachedBuild(build_ext):
    """The C is generated afresh each time, which is quick, and compiled only if it has never been seen.

    The key is the content, so neither a file's date nor an edit that reaches the C from an interpreted
    module can leave an old library in place.
    """

    def build_extensions(self) -> None:
        self._require_compiler()
        self.parallel = self.parallel or 2
        super().build_extensions()

    def _require_compiler(self) -> None:
        probe = Path(self.build_temp, "probe.c")
        probe.parent.mkdir(parents=True, exist_ok=True)
        probe.write_text("#include <Python.h>\n")
        try:
            self.compiler.compile([str(probe)], output_dir=self.build_temp)
        except (CompileError, OSError):
            sys.exit(NO_COMPILER)

    def build_extension(self, ext: Extension) -> None:
        recipe = [sys.version, version("mypy"), self.compiler.compiler_so, self.compiler.linker_so]
        digest = hashlib.sha256(repr([*recipe, ext.extra_compile_args]).encode())
        for file in [*ext.sources, *sorted(ext.depends)]:
            digest.update(Path(file).read_bytes())
        cached, target = CACHE / ext.name / digest.hexdigest(), Path(self.get_ext_fullpath(ext.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        target.unlink(missing_ok=True)
        if cached.exists():
            shutil.copy(cached, target)
            return
        super().build_extension(ext)
        shutil.rmtree(cached.parent, ignore_errors=True)
        cached.parent.mkdir(parents=True)
        shutil.copy(target, cached.with_suffix(".part")).rename(cached)


def extensions() -> list[Extension]:
    if os.environ.get("BCETOOLS_INTERPRETED") == "1":
        return []
    from mypyc.build import mypycify

    parts = [Path("bcetools", "core", part) for part in COMPILED]
    files = [file for part in parts for file in (sorted(part.rglob("*.py")) if part.is_dir() else [part])]
    # The checker of certificates is a library of its own, which is built beside the search's.
    groups = {"bcetools": files, "bcetools_verify": sorted(Path("bcetools", "verify").glob("*.py"))}
    modules: list[Extension] = []
    for name, group in groups.items():
        sources = [str(file) for file in group if file.name not in INTERPRETED]
        # The interpreted modules import packages that the build does not have, so mypy keeps quiet.
        arguments = ["--follow-imports=silent", *sources]
        modules += mypycify(
            arguments, opt_level="2", debug_level="0", group_name=name, target_dir=str(GENERATED / name)
        )
    if sys.platform == "linux":
        for module in modules:  # lets the compiler inline our small methods
            module.extra_compile_args = [
                *module.extra_compile_args,
                "-fno-semantic-interposition",
                "-finline-limit=120",
            ]
    return modules


setup(ext_modules=extensions(), cmdclass={"build_ext": CachedBuild})
