"""The exact number that a float in a model stands for."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Any

Exact = int | Fraction
Limit = Exact | float  # a float only if infinite

_DUST = 4  # in units of the last place; what a little arithmetic leaves, as in 0.1 * 3
_CHANCE = 1e-4  # that an arbitrary float passes for a simple fraction


def exact(number: Any) -> Exact:
    """A float is the simple fraction or short decimal that it rounds from, or else as it prints."""
    if type(number) is int:
        return number
    if hasattr(number, "item"):
        number = number.item()
    found = _meant(number) if isinstance(number, float) else Fraction(number)
    return found.numerator if found.denominator == 1 else found


def limit(number: Any, missing: float) -> Limit:
    """Returns a bound as an exact number, unless it is missing or infinite."""
    if number is None:
        return missing
    return float(number) if number in (math.inf, -math.inf) else exact(number)


def size(number: Exact) -> Exact:
    """Returns the absolute value. Type checkers cannot follow `abs` through a union."""
    return -number if number < 0 else number


def largest(numbers: Iterable[Exact]) -> Exact:
    """The size of the largest, or 0."""
    return max(map(size, numbers), default=0)


@lru_cache(4096)
def _meant(number: float) -> Fraction:
    stored, printed = Fraction(number), Fraction(repr(number))
    if number.is_integer():
        return stored if len(repr(number).split("e")[0]) > 16 else printed
    dust = _DUST * math.ulp(number)
    if (finest := int(math.sqrt(_CHANCE / max(dust, 1e-30)))) >= 1:
        simple = stored.limit_denominator(finest)
        if abs(simple - stored) <= dust:
            return simple
    short = Fraction(f"{number:.13g}")
    return short if abs(short - stored) <= dust < _CHANCE else printed
