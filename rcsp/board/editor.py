"""Editing, pins and undo, without a browser."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from instances.fleet.plans import with_actual_order
from instances.model.setups import setups_shown
from instances.model.vehicles import loosely
from rcsp.board.advice import Proposal
from rcsp.board.line import Line
from rcsp.recourse.filling import fill
from rcsp.report.build_list import model_of
from rcsp_runtime.errors import InputError, require_within

_MOST_UNDONE = 200
_FILL_SECONDS = 3.0


class Editor:
    """Each edit makes a new `line`. One that cannot be made raises `InputError`."""

    def __init__(self, line: Line, on_change: Callable[[Line], None] = lambda _: None) -> None:
        self.line, self.before, self._on_change = line, line, on_change
        self.undone: list[Line] = []
        self.done: deque[Line] = deque(maxlen=_MOST_UNDONE)

    def move(self, car: int, place: int) -> None:
        """Take it out, and put it in there. The line may then break a hard rule."""
        if (start := self.line.place_of(car)) != place:
            self.take(self.line.reordered(self.line.order_after_move(start, place).tolist()))

    def nudge(self, car: int, step: int) -> None:
        """Move it to the next free place before it, with -1, or after it."""
        ahead = (np.flatnonzero(~self.line.is_fixed) - (start := self.line.place_of(car))) * step
        if (ahead > 0).any():
            self.move(car, start + step * int(ahead[ahead > 0].min()))

    def toggle_pin(self, car: int) -> None:
        """Pin it to its place, or free it."""
        if self.line.is_slot[self.line.place_of(car)]:
            raise InputError("a slot takes no pin. Freeze the line up to it, or fill it first.")
        self.take(replace(self.line, pins=self.line.pins ^ {car}))

    def freeze(self, cars: int) -> None:
        """Keep the first so many in their places."""
        require_within("the number of frozen cars", cars, 0, len(self.line.cars))
        if cars != self.line.frozen:
            self.take(replace(self.line, frozen=cars))

    def filled(self, order: Mapping[str, int]) -> Proposal:
        """With the real fleet order in the slots. If it has another total, they come or go."""
        line = self.line
        if not line.verdict.valid:
            raise InputError("the line breaks a hard rule. Mend that before the slots are filled.")
        is_resized = sum(order.values()) != line.instance.slots
        found = fill(
            line.instance,
            line.solution,
            order,
            resize=is_resized,
            pins=(np.flatnonzero(line.is_fixed) + 1).tolist(),
            time_limit=_FILL_SECONDS,
        )
        after = Line.of(with_actual_order(line.instance, order, is_resized), found)
        return Proposal(
            line,
            after.numbered_like(line)
            if is_resized
            else replace(line, instance=after.instance, solution=after.solution),
        )

    def accept(self, proposal: Proposal) -> None:
        """Unless the line has changed since it was made."""
        if proposal.before is not self.line:
            raise InputError("the line has changed meanwhile. Ask again.")
        self.take(proposal.after)

    def take(self, line: Line) -> None:
        """Make it the line, in one step that can be undone."""
        self.done.append(self.line)
        self.undone.clear()
        self._show(line)

    def undo(self) -> None:
        """If there is anything to undo."""
        if self.done:
            self.undone.append(self.line)
            self._show(self.done.pop())

    def redo(self) -> None:
        """If anything has been undone."""
        if self.undone:
            self.done.append(self.line)
            self._show(self.undone.pop())

    def find(self, text: str, after: int | None = None, plan: int = 0) -> int:
        """The next car with this identifier, model or colour; or else with the text in one."""
        line, start = self.line, 0 if after is None else self.line.place_of(after) + 1
        places = [*range(start, len(line.cars)), *range(start)]
        setups, wanted = setups_shown(line.instance), text.strip().casefold()

        def names(place: int) -> list[str]:
            number, own = line.rows[plan, place], line.name_at(place)
            model = model_of(line.instance, own, line.instance.classes[number].name)
            values = (each.values[each.of_class[number]] for each in setups)
            return [name.casefold() for name in (own, model, *values)]

        by_place = {place: names(place) for place in places}
        exact = [at for at, own in by_place.items() if loosely(wanted) in map(loosely, own)]
        partly = [at for at, own in by_place.items() if any(wanted in name for name in own)]
        if not (found := exact or partly):
            raise InputError(f"no car has the number, the model or the colour {text.strip()!r}.")
        return line.cars[found[0]]

    def _show(self, line: Line) -> None:
        self.before, self.line = self.line, line
        self._on_change(line)
