"""Editing, pins and undo, without a browser."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from instances.plant.schema.shifts import begun_by
from rcsp.board.advice import Proposal
from rcsp.board.journal import History
from rcsp.board.line import Edit, Line
from rcsp_runtime.errors import InputError, counted, require_within

_MOST_UNDONE = 200


class Editor:
    """Each edit makes a new `line`. One that cannot be made raises `InputError`."""

    def __init__(
        self, history: History, on_change: Callable[[History], None] = lambda _: None
    ) -> None:
        self.line, self.before, self._on_change = history.line, history.line, on_change
        self.done, self.undone = deque(history.done, maxlen=_MOST_UNDONE), list(history.undone)

    @property
    def history(self) -> History:
        """As the journal keeps it."""
        return History(self.line, [*self.done], [*self.undone])

    def move(self, car: int, place: int) -> None:
        """Take it out, and put it in there. The line may then break a hard rule."""
        line = self.line
        if (start := line.place_of(car)) != place:
            moved = line.reordered(line.order_after_move(start, place).tolist())
            words = f"moved {line.name_at(start)} from position {start + 1:,} to {place + 1:,}"
            self._take(moved, Edit(words, start, place))

    def nudge(self, car: int, step: int) -> None:
        """Move it to the next free place before it, with -1, or after it."""
        ahead = (np.flatnonzero(~self.line.is_fixed) - (start := self.line.place_of(car))) * step
        if (ahead > 0).any():
            self.move(car, start + step * int(ahead[ahead > 0].min()))

    def toggle_pin(self, car: int) -> None:
        """Pin it to its place, or free it."""
        line = self.line
        if line.is_slot[place := line.place_of(car)]:
            raise InputError("a slot takes no pin. Freeze the line up to it, or fill it first.")
        words = f"{'unpinned' if car in line.pins else 'pinned'} {line.name_at(place)}"
        self._take(replace(line, pins=line.pins ^ {car}), Edit(words, place, place))

    def freeze(self, cars: int) -> None:
        """Keep the first so many in their places."""
        require_within("the number of frozen cars", cars, 0, len(self.line.cars))
        if cars != (before := self.line.frozen):
            words = f"froze {counted(cars, 'car')}" + (f" in place of {before:,}" if before else "")
            edit = Edit(words, max(before - 1, 0), max(cars - 1, 0))
            self._take(replace(self.line, frozen=cars), edit)

    def freeze_until(self, now: str) -> None:
        """Keep the cars that are begun by this time of day."""
        try:
            cars = begun_by(self.line.instance.clock, now)
        except InputError:
            raise InputError("this is no time of day. Write it like 10:50.") from None
        self.freeze(min(cars, len(self.line.cars)))

    def release(self, until: str) -> None:
        """End the hold on the cars that wait for this time."""
        others = {car: own for car, own in self.line.held_until.items() if own != until}
        self._take(self.line.with_record(held_until=others), Edit(f"ended the hold until {until}"))

    def accept(self, proposal: Proposal) -> None:
        """Unless the line has changed since it was made."""
        if proposal.before is not self.line:
            raise InputError("the line has changed meanwhile. Ask again.")
        start, end = (
            (place - 1 for place in proposal.moves[0][1:]) if proposal.moves else (None,) * 2
        )
        self._take(proposal.after, Edit(proposal.words, start, end))

    def undo(self) -> Edit | None:
        """Returns the edit that it undid, if there was one."""
        if not self.done:
            return None
        self.undone.append(self.line)
        self._show(self.done.pop())
        return self.before.edit

    def redo(self) -> Edit | None:
        """Returns the edit that it made again, if one had been undone."""
        if not self.undone:
            return None
        self.done.append(self.line)
        self._show(self.undone.pop())
        return self.line.edit

    def _take(self, line: Line, edit: Edit) -> None:
        """Make it the line, in one step that can be undone."""
        self.done.append(self.line)
        self.undone.clear()
        self._show(replace(line, edit=edit))

    def _show(self, line: Line) -> None:
        self.before, self.line = self.line, line
        self._on_change(self.history)
