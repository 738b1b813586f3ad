"""A sequence as a setup's batches, for a strip that reads without colour vision and in print."""

from itertools import count, cycle, groupby
from typing import NamedTuple

from matplotlib import colormaps, colors

from instances.model.setups import Setup
from rcsp_runtime.arrays import Ints
from validation.setups import is_change

_LIGHT = 0.55  # the brightness above which a letter is set in black


class Swatch(NamedTuple):
    """How a value is shown. Its code tells it from all others."""

    code: str
    fill: str
    ink: str


class Batch(NamedTuple):
    """Cars of one value in a row."""

    value: str
    first: int  # position, from 1
    cars: int


class Strips(NamedTuple):
    """One setup in some plans."""

    setup: Setup
    swatches: dict[str, Swatch]  # by value
    batches: dict[str, list[Batch]]  # by plan
    changes: dict[str, int]  # by plan, counting one from the previous value


def batches(setup: Setup, row: Ints) -> list[Batch]:
    """In order. `row` holds class numbers."""
    found, position = [], 1
    for value, run in groupby(setup.of_class[row].tolist()):
        found.append(Batch(setup.values[value], position, len(list(run))))
        position += found[-1].cars
    return found


def strips(setup: Setup, rows: dict[str, Ints]) -> Strips:
    """`rows` are by the plan's name."""
    by_plan = {plan: batches(setup, row) for plan, row in rows.items()}
    changes = {plan: int(is_change(setup, row[None]).sum()) for plan, row in rows.items()}
    return Strips(setup, swatches(setup), by_plan, changes)


def swatches(setup: Setup) -> dict[str, Swatch]:
    """A name that is a colour's, such as 'grey', is shown as that colour."""
    spare, found = cycle(colormaps["tab20"](range(20))), {}
    codes = (_letters(number) for number in count())
    for name in sorted(
        setup.values_of_cars, key=lambda each: (len(each), each) if each.isdigit() else (99, each)
    ):
        fill = colors.to_rgb(colors.CSS4_COLORS.get(name.lower().replace(" ", "")) or next(spare))
        is_light = 0.3 * fill[0] + 0.6 * fill[1] + 0.1 * fill[2] > _LIGHT
        found[name] = Swatch(next(codes), colors.to_hex(fill), "#000" if is_light else "#fff")
    return found


def _letters(number: int) -> str:
    """A to Z, then AA."""
    return (_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)
