"""Literals, each packed into one integer.

An arc literal is 2 * arc if the arc is used, and 2 * arc + 1 if it is not. A bound literal is negative, and
says [variable >= value]. Variables come in pairs: `variable ^ 1` is the negation of `variable`, so an upper
bound is a lower bound on the twin.
"""

from typing import Final

from mypy_extensions import i64

_VARIABLE_BITS: Final = 15
MAX_VARIABLES: Final = 1 << _VARIABLE_BITS
_OFFSET: Final = 1 << 46  # values lie within this of zero


def used(arc: i64) -> i64:
    return 2 * arc


def unused(arc: i64) -> i64:
    return 2 * arc + 1


def at_least(variable: i64, value: i64) -> i64:
    return ~(((value + _OFFSET) << _VARIABLE_BITS) | variable)


def at_most(variable: i64, value: i64) -> i64:
    return at_least(variable ^ 1, -value)


def is_bound(literal: i64) -> bool:
    return literal < 0


def is_used(literal: i64) -> bool:
    return literal >= 0 and literal & 1 == 0


def arc_of(literal: i64) -> i64:
    return literal >> 1


def variable_of(literal: i64) -> i64:
    return ~literal & (MAX_VARIABLES - 1)


def value_of(literal: i64) -> i64:
    return (~literal >> _VARIABLE_BITS) - _OFFSET


def negation(literal: i64) -> i64:
    if literal >= 0:
        return literal ^ 1
    return at_most(variable_of(literal), value_of(literal) - 1)
