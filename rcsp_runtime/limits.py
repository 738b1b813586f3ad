"""The largest files and names that rcsp takes. docs/formats.md lists these for users."""

from rcsp_runtime.errors import InputError

FILE_BYTES = 32 * 2**20
UNPACKED_BYTES = 48 * 2**20
TABLE_CELLS = 1_200_000
TABLE_ROWS = 200_000
NAME_LENGTH = 200


def require_at_most(limit: int, amount: int, what: str) -> None:
    """Refuse an amount above its limit."""
    if amount > limit:
        raise InputError(f"{amount:,} {what} is above the limit of {limit:,}. Reduce or split it.")
