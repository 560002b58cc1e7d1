"""The tests run against a compiled installation of this very checkout."""

import os
from pathlib import Path

import pytest

import bcetools
from bcetools.build import is_compiled

CHECKOUT = Path(__file__).parents[2] / "bcetools"

pytestmark = pytest.mark.skipif(
    os.environ.get("BCETOOLS_INTERPRETED") == "1",
    reason="BCETOOLS_INTERPRETED asks for the interpreted package",
)


def sources(package):
    return {str(path.relative_to(package)): path.read_bytes() for path in package.rglob("*.py")}


def test_the_package_is_compiled():
    assert is_compiled(), (
        f"{bcetools.__file__} is interpreted: run `make test`, or set BCETOOLS_INTERPRETED=1"
    )


def test_the_installation_is_not_stale():
    installed, edited = sources(Path(bcetools.__file__).parent), sources(CHECKOUT)
    stale = sorted(name for name in installed | edited if installed.get(name) != edited.get(name))
    assert not stale, "these differ from the checkout: run `make test`"
