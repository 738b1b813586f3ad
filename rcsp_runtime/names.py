"""The names that every format can hold."""

import unicodedata

from rcsp_runtime import limits
from rcsp_runtime.errors import quoted


def is_printable(character: str) -> bool:
    """Whether terminals, XML and UTF-8 can all hold this character as text."""
    return unicodedata.category(character) not in ("Cc", "Cs") and character not in "\ufffe\uffff"


def checked_name(name: str, longest: int = limits.NAME_LENGTH) -> str:
    """Raise `ValueError` unless every format can hold the name."""
    if not name.strip():
        raise ValueError("the name is empty. Give it one")
    if len(name) > longest:
        raise ValueError(f"the name is above the limit of {longest} letters. Shorten it")
    if not (name.isprintable() or all(map(is_printable, name))):
        raise ValueError(f"{quoted(name)} holds a control character. Remove it")
    return name
