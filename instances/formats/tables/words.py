"""A table's keywords, and what people across Europe write for yes, no and a ratio. Case-folded."""

import re

from instances.rules import rule_types


def _words(text: str) -> frozenset[str]:
    return frozenset(text.casefold().split())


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

SETTINGS_SHEET = "settings"
MEASURE, COUNT_ENDS, BATCHES_CONTINUE = "measure", "count ends", "batches continue"
SWITCHES = COUNT_ENDS, BATCHES_CONTINUE
PAINT_SETTINGS = {each.name: each for rule in rule_types() for each in rule.settings}
MEASURES = ("excess", "windows")

DASHES = _words("- –")
PLAIN_YES, PLAIN_NO = _words("x 1 yes true y ✓ ✔"), DASHES | _words("0 no false n") | {""}
TICKS = _words("✓ ✔ ✅ ☑ 🗸 🗹 √")
CROSSES = _words("✗ ✘ ❌ ✖ ✕")  # they mean no beside ticks, and may mean yes elsewhere
YES = (
    PLAIN_YES
    | TICKS
    | _words("× ☒ oui ja j sí si sì sim tak ano áno igen da kyllä evet да так ναι")
    | _words("vrai wahr verdadero vero verdadeiro waar prawda pravda sant sann sand tosi igaz")
    | _words("doğru истина")
)
NO = (
    PLAIN_NO
    | _words("— ☐ non nein nee neen nej nei não nao nie ne nem nu ei hayır нет ні όχι")
    | _words("faux falsch falso onwaar fałsz nepravda falskt falsk usann epätosi hamis")
    | _words("yanlış ложь")
)
BETWEEN_P_AND_Q = (
    *_words("in of per sur von aus auf de di su ogni cada em en op van uit av af på z ze na din"),
    *_words("od из з"),
    *("out of", "de cada", "em cada", "a cada", "su ogni", "ud af", "op de", "van de"),
)


def names_settings(sheet_name: str) -> bool:
    """Whether a sheet of this name holds the settings."""
    return sheet_name.strip().casefold() == SETTINGS_SHEET
