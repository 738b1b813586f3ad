"""What each kind of line must offer, and one set of functions for all kinds."""

from typing import Any, Protocol, TypeVar

from heuristics.kernel import plain_deltas, ruled_deltas
from heuristics.kernel.plain_line import PlainLine
from heuristics.kernel.ruled_line import RuledLine
from rcsp_runtime.arrays import Ints
from rcsp_runtime.dispatch import by_type

Line = PlainLine | RuledLine
Kind = TypeVar("Kind", contravariant=True)


class _Deltas(Protocol[Kind]):
    """The module of any line. Each moves its layout in its own way."""

    def recount(self, line: Kind, start: int, stop: int, /) -> int: ...
    def refill_deltas(self, line: Kind, here: int, there: int, change: Ints, /) -> None: ...
    def apply_refills(self, line: Kind, here: int, there: int, accepted: Ints, /) -> None: ...


_PLAIN: _Deltas[PlainLine] = plain_deltas
_RULED: _Deltas[RuledLine] = ruled_deltas
_MODULES = {PlainLine: _PLAIN, RuledLine: _RULED}


def _by_kind(name: str) -> Any:
    return by_type(lambda kind: getattr(_MODULES[kind], name))


recount = _by_kind("recount")
refill_deltas = _by_kind("refill_deltas")
apply_refills = _by_kind("apply_refills")
