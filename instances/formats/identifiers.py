"""The cells that name cars."""

import re

from rcsp_runtime.sheets.cells import Cell, require_names

_ROUNDED = re.compile(r"[0-9]([.,][0-9]+)?e\+[0-9]+")  # what a spreadsheet leaves of a long number


def require_identifiers(cells: list[Cell]) -> None:
    """Refuse one that is faulty, comes twice, or has lost digits."""
    for cell in cells:
        if _ROUNDED.fullmatch(cell.word):
            raise cell.error(
                f"a spreadsheet has rounded this identifier to {cell.text}. "
                "Export the list again, and open it with this column as text."
            )
    require_names(cells, "vehicle")
