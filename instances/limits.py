"""The largest input that rcsp takes. docs/formats.md lists these for users."""

from instances.errors import InputError, require_within

FILE_BYTES = 32 * 2**20
UNPACKED_BYTES = 48 * 2**20
TABLE_CELLS = 1_200_000
CARS = 50_000
OPTIONS = 200
CLASSES = 20_000
SETUPS = 50
PRECEDENCES = 50
CHANGEOVERS = 10_000
VALUES_WITH_CHANGEOVERS = 500
PLANS = 1_000
WEIGHT = 1_000_000
NAME_LENGTH = 200
PLAN_POSITIONS = 1_000_000  # cars x plans
WINDOWS = 20_000_000  # cars x options x plans; a setup counts as an option
OBJECTIVE = 2**53  # exact in a double, so solvers and JSON readers keep every digit
THREADS = 256
SEED = 2**63 - 1
ITERATIONS = 10**9
SECONDS = 1e9


def require_at_most(limit: int, amount: int, what: str) -> None:
    """Refuse an amount above its limit."""
    if amount > limit:
        raise InputError(f"{amount:,} {what} is above the limit of {limit:,}. Reduce or split it.")


def require_time_limit(seconds: float) -> None:
    """Refuse a user's time limit that is out of range."""
    require_within("the time limit", seconds, 0.0, SECONDS)
