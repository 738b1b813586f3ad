"""The largest instances and runs that rcsp takes. docs/formats.md lists these for users."""

from rcsp_runtime.errors import require_within

CARS = 50_000
OPTIONS = 200
CLASSES = 20_000
SETUPS = 50
PRECEDENCES = 50
PATTERNS = 200
PATTERN_STATES = 20_000
PATTERN_ARCS = 1_000_000  # states x symbols, in all patterns together
DUES = 200
CHANGEOVERS = 10_000
VALUES_WITH_CHANGEOVERS = 500
PLANS = 1_000
WEIGHT = 1_000_000
RANK = 1_000
DROPOUT = 0.5
TERMS = 5_000
PLAN_POSITIONS = 1_000_000  # cars x plans
WINDOWS = 20_000_000  # cars x options x plans; a setup counts as an option
OBJECTIVE = 2**53  # exact in a double, so solvers and JSON readers keep every digit
THREADS = 256
SEED = 2**63 - 1
ITERATIONS = 10**9
SECONDS = 1e9


def require_time_limit(seconds: float) -> None:
    """Refuse a user's time limit that is out of range."""
    require_within("the time limit", seconds, 0.0, SECONDS)
