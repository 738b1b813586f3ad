"""The keywords of order tables and vehicle lists. Case-folded."""

import re

from instances.model.rules import rule_types

RATIO, WEIGHT, SPECIAL, CLASS, VEHICLE = "ratio", "weight", "special", "class", "vehicle"
COLOUR, EARLIEST, LATEST, BUILT = "colour", "earliest", "latest", "built"
DUE = EARLIEST, LATEST
VEHICLE_HEADINGS = tuple(
    noun + ending
    for noun in (VEHICLE, "vin", "ident", "order")
    for ending in ("", " id", " no", " no.", " number")
)
COLOUR_HEADINGS = (COLOUR, "color", "paint colour", "paint color")
LIST_HEADINGS = {
    CLASS: (CLASS,),
    EARLIEST: (EARLIEST, "earliest position"),
    LATEST: (LATEST, "latest position"),
    BUILT: (BUILT, "built?", "already built"),
    SPECIAL: (SPECIAL,),
}
# What rows are called that hold no cars to build.
WEIGHTS = re.compile(r"(weight(s|ing)?|gewicht(e|ung)?|poids|pondération|pes[oi]s?|waga) ?:?")
NEIGHBOURS = re.compile(
    r"(previous|following|(already )?built|yesterday|vortag|vorher|précédente?s?|veille"
    r"|anterior(es)?|precedent[ei])( (cars?|vehicles?|day))?( ?[0-9]+)? ?:?"
)

IF_EXPORT = (
    "If it is an order system's export, draft a plant file with `rcsp init FILE -o plant.toml`, "
    "and add `--plant plant.toml`."
)

NO_IDLE = "rcsp knows no idle positions: a line has a car at each. Take the blanks out."

MEASURE, COUNT_ENDS, BATCHES_CONTINUE = "measure", "count ends", "batches continue"
SWITCHES = COUNT_ENDS, BATCHES_CONTINUE
PAINT_SETTINGS = {each.name: each for rule in rule_types() for each in rule.settings}
MEASURES = ("excess", "windows")
