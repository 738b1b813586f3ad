"""The real fleet order."""

from collections.abc import Callable, Iterator

from nicegui import ui

from instances.fleet.mixes import mix_words
from instances.fleet.plans import has_real_fleet
from instances.model.records import Plan
from rcsp.board.changes import frozen_beyond
from rcsp.board.controls import Editing, Question, button, number, refusals_shown, whole
from rcsp.board.desk import Desk
from rcsp.board.line import Line
from rcsp_runtime.errors import counted


class FleetPanel:
    """A number for each special class: the order that was filled, or else the first plan's."""

    def __init__(
        self, desk: Desk, edit: Editing, question: Question, plan: Callable[[], int]
    ) -> None:
        self._desk, self._edit, self._question, self._plan = desk, edit, question, plan
        self._shown: Plan | None = None
        with ui.element("section").props("id=fleet"):
            self._title = ui.label().classes("title")
            with ui.element().classes("fields"):
                self._cars = {name: number(name, 0) for name in desk.day.special}
                button("Fill", self._fill)

    def show(self, line: Line) -> None:
        """What has been typed stays until the line has another order."""
        if (plan := line.instance.plans[0]) != self._shown:
            self._shown, slots = plan, counted(line.instance.slots, "slot")
            self._title.text = f"The real fleet order, for {slots}"
            for name, field in self._cars.items():
                field.value = plan.demand.get(name, 0)

    async def _fill(self) -> None:
        if not (editor := self._desk.editor):
            return
        with refusals_shown():
            order, plan = {name: whole(field) for name, field in self._cars.items()}, self._plan()
            for question, yes in _questions(editor.line, order, plan):
                if not await self._question.ask(question, yes):
                    return
            self._edit(lambda _: self._desk.fill(order, plan))


def _questions(line: Line, order: dict[str, int], plan: int) -> Iterator[tuple[str, str]]:
    """Yields what to ask before this fill, each with the answer that goes on."""
    instance, total = line.instance, sum(order.values())
    if total != instance.slots:
        yield (
            f"This order has {counted(total, 'car')}, but the line has "
            f"{counted(instance.slots, 'slot')}. The day would have "
            f"{counted(instance.cars - instance.slots + total, 'car')}.",
            "Resize the day",
        )
    elif beyond := frozen_beyond(line, order, plan):
        yield (
            f"The frozen slots show {mix_words(list(beyond), beyond.values())}, which is more than "
            "this order has. The last of those would get another model.",
            "Change frozen slots",
        )
    if has_real_fleet(instance):
        yield (
            "The line holds the real fleet cars. A new fill would take their identifiers out.",
            "Fill all the same",
        )
