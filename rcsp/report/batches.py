"""A sequence as paint batches, for a strip that reads without colour vision and in print."""

from itertools import count, cycle, groupby
from typing import NamedTuple

from matplotlib import colormaps, colors

from instances.instance import Instance

_LIGHT = 0.55  # the brightness above which a letter is set in black


class Swatch(NamedTuple):
    """How a colour is shown. Its code tells it from all others."""

    code: str
    fill: str
    ink: str


class Batch(NamedTuple):
    """Cars of one colour in a row."""

    colour: str
    first: int  # position, from 1
    cars: int


def batches(instance: Instance, sequence: list[str]) -> list[Batch]:
    """In order."""
    colour, found, position = {each.name: each.colour or "" for each in instance.classes}, [], 1
    for name, run in groupby(sequence, colour.__getitem__):
        found.append(Batch(name, position, len(list(run))))
        position += found[-1].cars
    return found


def swatches(instance: Instance) -> dict[str, Swatch]:
    """A name that is a colour's, such as 'grey', is shown as that colour."""
    spare, found = cycle(colormaps["tab20"](range(20))), {}
    codes = (_letters(number) for number in count())
    for name in sorted(
        instance.colours, key=lambda each: (len(each), each) if each.isdigit() else (99, each)
    ):
        fill = colors.to_rgb(colors.CSS4_COLORS.get(name.lower().replace(" ", "")) or next(spare))
        is_light = 0.3 * fill[0] + 0.6 * fill[1] + 0.1 * fill[2] > _LIGHT
        found[name] = Swatch(next(codes), colors.to_hex(fill), "#000" if is_light else "#fff")
    return found


def _letters(number: int) -> str:
    """A to Z, then AA."""
    return (_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)
