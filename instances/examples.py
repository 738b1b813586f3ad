"""The built-in instances."""

import csv
from pathlib import Path

from instances.formats import json_format
from instances.model.instance import Instance
from instances.plant.day import read_day
from rcsp_runtime.errors import require_one_of

_DATA = Path(__file__).with_name("data")
TEMPLATE = "orders"
PLANT_FILES = [_DATA / "plant" / name for name in ("plant.toml", "monday.csv", "tuesday.csv")]
RULE_BOOK_FILES = [_DATA / "rule-book" / name for name in ("plant.toml", "orders.csv")]
_NEWS = "fleet.csv", "shortage.toml", "rush.toml", "engines.toml"
_NEWS_FILES = [_DATA / "plant" / name for name in _NEWS]
# Each begins with its plant file and its first export.
FOLDERS = {"plant": [*PLANT_FILES, *_NEWS_FILES], "rule-book": RULE_BOOK_FILES}
_FIRST_DAY = {"rule-book": "2031-03-03"}
EXAMPLES = {
    "plant": "a plant file, two days' exports, and a day's news; -o takes a folder",
    "rule-book": "a plant with setups, quotas and rules on neighbours; -o takes a folder",
    "ten-cars": "small enough to work by hand",
    TEMPLATE: "a planner's order table, and the template for your own",
    "plant-day": "a vehicle list with paint and due positions, and the template for your own",
    "shift-20": "small enough for the exact solvers",
    "day-200": "a busy day with eleven fleet plans",
    "day-400": "the size of the largest benchmark instances",
}


def example(name: str) -> Instance:
    """A built-in instance.

    Args:
        name: One that `rcsp example` lists.

    Returns:
        The instance. For "plant" and "rule-book", that is the first day.

    Raises:
        InputError: If there is none of that name.
    """
    require_one_of("example", name, EXAMPLES)
    if name in FOLDERS:
        plant, export, *_ = FOLDERS[name]
        return read_day(export, [plant], None, lambda _: None, _FIRST_DAY.get(name))
    return _load(_DATA / "examples" / f"{name}.json")


def certified() -> list[tuple[Instance, int]]:
    """Small instances, each with its proven optimum."""
    folder = _DATA / "certified"
    rows = csv.DictReader((folder / "values.csv").read_text("utf-8").splitlines())
    return [(_load(folder / f"{row['instance']}.json"), int(row["optimum"])) for row in rows]


def _load(path: Path) -> Instance:
    return json_format.read_instance(path.read_text("utf-8"), path.stem)
