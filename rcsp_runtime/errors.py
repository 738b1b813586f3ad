"""The errors that users meet, and helpers that word them."""

import difflib
import numbers
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_LONGEST_QUOTE = 60
_MOST_LISTED, _MOST_CHOICES = 8, 40


class InputError(ValueError):
    """Input that rcsp cannot use. The message names the place, the cause and the fix."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place`, such as a file name, in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)
        raise error from None


def quoted(value: object) -> str:
    """Show a user's value in a message, cut short if it is long."""
    text = repr(value)
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…"


def listed(values: Iterable[object], most: int = _MOST_LISTED) -> str:
    """Show the first few of many values."""
    shown = [quoted(value) for value in values]
    more = len(shown) - most
    return ", ".join(shown[:most]) + (f" and {more} more" if more > 0 else "")


def suggestion(word: str, known: Iterable[str]) -> str:
    """Say what to write in place of an unknown `word`."""
    choices = list(known)
    folded = {each.casefold(): each for each in choices}
    if close := difflib.get_close_matches(word[:_LONGEST_QUOTE].casefold(), folded, n=1):
        return f"Did you mean {quoted(folded[close[0]])}?"
    return f"Use one of {listed(choices, _MOST_CHOICES)}." if choices else "Remove it."


def require_within(name: str, value: object, least: float, most: float) -> None:
    """Refuse a setting out of range. It must be whole if `least` is an int."""
    whole = isinstance(least, int)
    is_number = isinstance(value, numbers.Integral if whole else numbers.Real)
    if not (is_number and least <= value <= most):  # type: ignore[operator]
        number = "a whole number" if whole else "a number"
        raise InputError(f"{name} is {quoted(value)}. Give {number} from {least:,} to {most:,}.")


def require_one_of(name: str, value: object, choices: Iterable[str]) -> None:
    """Refuse a setting that is not among the choices."""
    if value not in list(choices):
        raise InputError(f"unknown {name} {quoted(value)}. {suggestion(str(value), choices)}")


def plural(number: int, noun: str) -> str:
    """Write 'car' for 1, or 'classes' for 2."""
    if number == 1:
        return noun
    return noun + ("es" if noun.endswith(("s", "ch")) else "s")


def counted(number: int, noun: str) -> str:
    """Write '1 car' or '2 classes'."""
    return f"{number:,} {plural(number, noun)}"
