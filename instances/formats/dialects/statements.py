"""Parses the assignments of a MiniZinc or Essence data file. Nothing is ever evaluated."""

import re
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from rcsp_runtime.errors import InputError, quoted
from rcsp_runtime.limits import TABLE_CELLS, require_at_most

_DEEPEST = 8
_COMMENT = re.compile(r'"[^"\n]*"|(?:[%$]|//)[^\n]*|/\*.*?(?:\*/|\Z)', re.S)
_TOKEN = re.compile(r"-->|\.\.|[-+]?[0-9]+(?:\.[0-9]+)?|\w+|\S")
_ASSIGNMENT = re.compile(r"\bletting\s+(\w+)\s*(?:be\b|=)|\b(\w+)\s*=")
_WHOLE = re.compile("[0-9]{1,9}")
_CLOSING = {"[": "]", "(": ")", "{": "}", "<": ">"}


class Call(NamedTuple):
    """Such as `relation(...)` or `array2d(...)`."""

    name: str
    arguments: list[Any]


def without_comments(text: str) -> str:
    """Quoted text goes too. Lines keep their numbers."""
    return _COMMENT.sub(lambda match: " " + "\n" * match[0].count("\n"), text)


def assigned_names(code: str) -> set[str]:
    """The names that text without comments assigns to."""
    return {match[1] or match[2] for match in _ASSIGNMENT.finditer(code)}


def parse(code: str, wanted: Collection[str]) -> dict[str, Any]:
    """The values of the wanted names: numbers, lists, pairs from `a --> b`, ranges and `Call`s."""
    require_at_most(TABLE_CELLS, sum(map(code.count, ",[(|=")), "values")
    values = {}
    for match in _ASSIGNMENT.finditer(code):
        if (name := match[1] or match[2]) in wanted:
            parser = _Parser(code, match.end(), name)
            if name in values:
                raise parser.error("it is assigned twice. Keep one.")
            values[name] = parser.statement()
    return values


class _Parser:
    def __init__(self, code: str, start: int, name: str) -> None:
        self._code, self._name, self._place = code, name, start
        self._tokens: Iterator[re.Match[str]] = _TOKEN.finditer(code, start)
        self._next = ""
        self._take()

    def error(self, message: str) -> InputError:
        line = self._code.count("\n", 0, self._place) + 1
        return InputError(f"line {line}, {self._name}: {message}")

    def statement(self) -> Any:
        value = self._value(0)
        is_word = self._next.isidentifier() and self._next not in ("div", "mod")
        if not (is_word or self._next in ("", ";", ",")):
            raise self._unexpected()
        return value

    def _take(self) -> str:
        token, match = self._next, next(self._tokens, None)
        self._next, self._place = (match[0], match.start()) if match else ("", self._place)
        return token

    def _unexpected(self) -> InputError:
        if not self._next:
            return self.error("the file ends in the middle of it. Copy the file again.")
        return self.error(
            f"{quoted(self._next)} does not fit here. Write plain whole numbers from 0 up; "
            "rcsp evaluates no expression."
        )

    def _value(self, depth: int) -> Any:
        if depth > _DEEPEST:
            raise self.error("the brackets nest too deeply. Correct them.")
        value = self._atom(depth)
        if self._next in ("-->", ".."):
            is_pair, other = self._take() == "-->", self._atom(depth)
            return [value, other] if is_pair else Call("..", [value, other])
        return value

    def _atom(self, depth: int) -> Any:
        if self._next in _CLOSING:
            return self._list(depth)
        if _WHOLE.fullmatch(self._next):
            return int(self._take())
        if not self._next.isidentifier():
            raise self._unexpected()
        if (word := self._take()) in ("true", "false"):
            return int(word == "true")
        return Call(word, self._list(depth) if self._next == "(" else [])

    def _list(self, depth: int) -> list[Any]:
        """Bars part a table's rows, and what follows a semicolon is an index domain."""
        closing, rows = _CLOSING[self._take()], list[list[Any]]([[]])
        while self._next != closing:
            if self._next == "|":
                self._take()
                rows.append([])
            elif self._next == ";" and closing == "]":
                self._take()
                self._value(depth + 1)
                if self._next != closing:
                    raise self._unexpected()
            else:
                rows[-1].append(self._value(depth + 1))
                if self._next == ":":
                    rows[-1].pop()  # an index, as in [1: 4, 2: 3]
                if self._next in (",", ":"):
                    self._take()
                elif self._next not in (closing, "|", ";"):
                    raise self._unexpected()
        self._take()
        return rows[0] if len(rows) == 1 else [row for row in rows if row]
