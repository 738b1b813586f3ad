"""The column in which a saved line says which cars are frozen, pinned, or held until a time.

Each car has its own cell, which so moves with its row.
"""

from instances.model.solution import Fixed, RunRecord, Solution
from rcsp_runtime.errors import quoted
from rcsp_runtime.sheets.cells import Cell

HEADING, FROZEN, PINNED, UNTIL = "board hold", "frozen", "pinned", "until"


def cells(solution: Solution, vehicles: list[str] | None) -> list[str]:
    """Returns [place] words such as "pinned" or "until 10:50"."""
    cars, until = len(next(iter(solution.sequences.values()))), solution.run.get("held_until", {})
    fixed = solution.fixed or Fixed(frozen=0, pins=[])
    pins, found = set(fixed["pins"]), []
    for position, car in enumerate(vehicles or [""] * cars, start=1):
        words = [FROZEN] * (position <= fixed["frozen"]) + [PINNED] * (position in pins)
        found.append(", ".join([*words, f"{UNTIL} {until[car]}"] if car in until else words))
    return found


def record_of(column: list[Cell], vehicles: list[str] | None) -> RunRecord:
    """Returns what the cells say. As many positions are frozen as there are frozen rows."""
    fixed, until = Fixed(frozen=0, pins=[]), {}
    for position, cell in enumerate(column, start=1):
        for words in filter(None, map(str.split, cell.text.casefold().split(","))):
            if words == [FROZEN]:
                fixed["frozen"] += 1
            elif words == [PINNED]:
                fixed["pins"].append(position)
            elif words[:-1] == [UNTIL] and vehicles and vehicles[position - 1]:
                until[vehicles[position - 1]] = words[-1]
            else:
                raise cell.error(
                    f"{quoted(cell.text)} is no hold. Write {FROZEN}, {PINNED} or, for a car with "
                    f"an identifier, {UNTIL} 10:50."
                )
    record = RunRecord(held_until=until) if until else RunRecord()
    return record | {"fixed": fixed} if any(fixed.values()) else record
