"""Tells a misspelt value from a real one that no car has today."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher

from rcsp_runtime.sheets.cells import word_of

_ALIKE, _SHORTEST_WORD, _LONGEST = 0.75, 4, 100


def meant_by(value: str, known: Iterable[str]) -> str | None:
    """The known value that this one is a slip for.

    Codes such as TB1 and TB2 differ by one character on purpose. So only a word may have other
    letters. A code may differ in its punctuation, its accents, or a key that was struck twice.
    """
    wanted = _words(value)
    return next((each for each in known if _is_slip(wanted, _words(each))), None)


def _words(text: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", word_of(text)[:_LONGEST])
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def _is_slip(wanted: list[str], other: list[str]) -> bool:
    if not (wanted and other):
        return False
    if _bare(wanted) == _bare(other):
        return True
    if len(wanted) != len(other):
        return False
    (one, two), *more = [pair for pair in zip(wanted, other, strict=True) if pair[0] != pair[1]]
    if more or not (one + two).isalpha() or max(len(one), len(two)) < _SHORTEST_WORD:
        return False
    return sorted(one) == sorted(two) or SequenceMatcher(None, one, two).ratio() >= _ALIKE


def _bare(words: list[str]) -> str:
    """A number keeps its digits, but for leading zeros."""
    text = "".join(words)
    if text.isdecimal():
        return " ".join(word.lstrip("0") for word in words)
    return re.sub(r"(?<![0-9])0+(?=[0-9])", "", re.sub(r"([^01])\1", r"\1", text))
