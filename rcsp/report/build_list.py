"""One plan's line for the shop floor: what comes when, and which cars overload a station."""

from typing import NamedTuple

import numpy as np

from instances.formats.lines import line_table
from instances.formats.lines.line_table import LACKING, OVERLOADING
from instances.model.instance import Instance
from instances.model.setups import setups_shown
from instances.model.solution import Solution
from instances.model.stations import stations
from instances.model.vehicles import vehicles_in_order
from rcsp.report.peaks import ticks
from rcsp_runtime.sheets.cells import Values
from validation.checker import class_numbers

_MOST_SETUPS = 4


class BuildList(NamedTuple):
    """A plan's cars as a table that is narrow enough for A4."""

    table: Values  # with its header
    overloading: list[int]  # the rows of the cars that overload a station


def build_list(instance: Instance, solution: Solution, plan: str) -> BuildList:
    """A slot shows the plan's fill."""
    cars = solution.sequences[plan]
    row, vehicles = class_numbers(instance, [cars]), vehicles_in_order(instance, solution)
    columns: Values = [[line_table.POSITION, *range(1, len(cars) + 1)]]
    columns += [[name, *cells] for name, cells in line_table.clock_columns(instance).items()]
    if vehicles:
        columns.append(["vehicle", *(vehicle or "fleet car" for vehicle in vehicles)])
    named = zip(vehicles or [""] * len(cars), cars, strict=True)
    columns.append(["model", *(model_of(instance, *each) for each in named)])
    for setup in setups_shown(instance)[:_MOST_SETUPS]:
        columns.append([setup.name, *(setup.values[at] for at in setup.of_class[row[0]].tolist())])
    troubles: list[list[str]] = [[] for _ in cars]
    for station in stations(instance):
        marks = np.array(ticks(instance, station, row))
        for mark, words in ((OVERLOADING, station.name), (LACKING, f"too few: {station.name}")):
            for place in np.flatnonzero(marks == mark).tolist():
                troubles[place].append(words)
    columns.append(["overloads", *(f"▼ {', '.join(each)}" if each else "" for each in troubles)])
    table = [list(cells) for cells in zip(*columns, strict=True)]
    return BuildList(table, [at for at, each in enumerate(troubles, start=1) if each])


def model_of(instance: Instance, vehicle: str, class_name: str) -> str:
    """As the export calls it, or else its class."""
    export = instance.origin.export
    if export and vehicle in export.vehicles and export.class_column is not None:
        return export.vehicles[vehicle][export.class_column]
    return class_name
