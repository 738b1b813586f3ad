"""An instance's table as a workbook to go on working in: with drop-downs, settings and help."""

import re

from instances.formats.tables import instance_table, settings
from instances.formats.tables.words import (
    BUILT,
    COLOUR,
    MEASURE,
    MEASURES,
    PAINT_SETTINGS,
    RATIO,
    SPECIAL,
    SWITCHES,
    WEIGHT,
)
from instances.model.instance import Instance
from rcsp_runtime.sheets.answers import SETTINGS_SHEET
from rcsp_runtime.sheets.cells import Values
from rcsp_runtime.sheets.workbooks.writer import Choice, Tab, open_rows

_PLAIN_LIST = re.compile(r"[\w ;]{1,250}")  # what a drop-down can hold without escapes
_HELP: Values = [
    ["what", "how to fill it in"],
    ["vehicle", "One row per car, with its identifier from your order system."],
    ["class", "Any label, such as the model. It is only carried through."],
    [
        "colour",
        "The paint. It counts if the settings give a batch limit or a colour change weight.",
    ],
    [
        "earliest, latest",
        "The positions, from 1, between which the car must stand. Empty: anywhere.",
    ],
    ["built", "yes for cars that are already on the line, oldest first. They are not sequenced."],
    ["an option", "A column with a ratio. Put an x where the car has the option."],
    ["the ratio row", "1 in 3: the station copes with one such car in any three. Do not type 1/3."],
    ["the weight row", "How much an overload of this station, or anything in this plan, counts."],
    ["fleet cars", "A row without a vehicle: a class, and its number of cars under each plan."],
    ["a plan", "One way in which the fleet orders may turn out. All plans add up to the same."],
    ["measure", "excess counts every car too many in a window; windows counts the window once."],
    ["count ends", "yes: overloads count in full at the start and the end of the day too."],
    [
        "batches continue",
        "yes: the last built cars count in the day's first batch of their colour.",
    ],
    *(list[str | int]([each.name, each.help]) for each in PAINT_SETTINGS.values()),
    ["then", "Save, and run: rcsp solve THIS-FILE.xlsx -o line.xlsx"],
]


def tabs(instance: Instance) -> list[Tab]:
    """An order table without settings is a single sheet."""
    table, chosen = instance_table.values(instance), settings.values(instance)
    is_list = instance_table.is_list(instance)
    cars = open_rows(table, sum(row[0] in (RATIO, WEIGHT) for row in table[:3]) + 1)
    entries = {BUILT: ["yes", "no"], SPECIAL: ["yes", "no"]}
    if _PLAIN_LIST.fullmatch(";".join(instance.colours)):
        entries[COLOUR] = list(instance.colours)
    choices = [
        Choice(column, cars, listed)
        for column, (heading, ratio) in enumerate(zip(*table[:2], strict=True))
        if (listed := ["x"] if column and ratio else entries.get(str(heading)))
    ]
    sheets = [Tab("vehicles" if is_list else "orders", table, choices=choices)]
    if chosen:
        words = {MEASURE: list(MEASURES), **{name: ["yes", "no"] for name in SWITCHES}}
        choices = [
            Choice(1, range(at, at + 1), words[str(name)])
            for at, (name, _) in enumerate(chosen, start=1)
            if name in words
        ]
        sheets.append(Tab(SETTINGS_SHEET, [["setting", "value"], *chosen], choices=choices))
    return [*sheets, Tab("help", _HELP)] if is_list else sheets
