"""Random numbers that cost a few instructions."""

from typing import final

from mypy_extensions import i64


@final
class Dice:
    """Marsaglia's multiply-with-carry."""

    def __init__(self, seed: i64) -> None:
        self._state: i64 = 0
        self.reseed(seed)

    def reseed(self, seed: i64) -> None:
        self._state = 7919 * (seed & 0x7FFFFFFF) + 88172645463

    def below(self, limit: i64) -> i64:
        self._state = (self._state & 0x7FFFFFFF) * 2083801278 + (self._state >> 31)
        return ((self._state & 0x7FFFFFFF) * limit) >> 31

    def share(self) -> float:
        """Above 0, and under 1."""
        return (float(self.below(0x40000000)) + 0.5) / 1073741824.0
