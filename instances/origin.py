"""What a file said beyond the problem itself."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Origin:
    """No count depends on it, so it is neither stored nor compared."""

    # Built cars of the previous colour, in a table without the setting `batches continue`.
    uncounted_run: int = field(default=0, compare=False)
