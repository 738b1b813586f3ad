"""The lines that Undo and Redo lead to, packed for the journal."""

import json
import zlib
from base64 import b64decode, b64encode
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from instances.model.instance import Instance
from instances.model.records import ACTUAL
from instances.model.solution import Solution
from rcsp._reading import as_filled
from rcsp.board.line import Edit, Line
from rcsp_runtime.remembering import once_for_each


@once_for_each
def packed(line: Line) -> str:
    """Returns the line without its bounds. It is short, as each edit writes the journal."""
    solution = line.solution
    record = solution.passing_on({"method": "board"})
    fields = [solution.sequences, solution.vehicles, record, line.cars, [*line.pins]]
    text = json.dumps([*fields, line.frozen, line.edit])
    return b64encode(zlib.compress(text.encode(), 1)).decode()


def unpacked(steps: Iterable[str], day: Instance, latest: Line) -> Iterator[Line]:
    """Yields the lines. Those of the `latest` line's instance get its bounds."""
    instances = {_cars_of(latest.solution): latest.instance}
    for step in steps:
        try:
            text = zlib.decompress(b64decode(step))
        except zlib.error as error:
            raise ValueError(step) from error
        sequences, vehicles, record, cars, pins, frozen, edit = json.loads(text)
        solution = Solution(sequences, run=record, vehicles=vehicles)
        if (key := _cars_of(solution)) not in instances:
            instances[key] = as_filled(day, solution)
        if instances[key] is latest.instance and not latest.solution.is_fill:
            solution = replace(latest.solution, sequences=sequences, vehicles=vehicles, run=record)
        yield Line(instances[key], solution, tuple(cars), frozenset(pins), frozen, Edit(*edit))


def _cars_of(solution: Solution) -> str:
    """Returns what tells the instances of one day apart."""
    order = sorted(Counter(solution.sequences.get(ACTUAL, ())).items())
    return json.dumps([order, solution.run.get("held"), solution.run.get("fleet")])
