"""The ways in which reading or solving an instance can fail, beyond a plain `InputError`."""

from collections.abc import Iterable

from rcsp_runtime.errors import InputError, listed


class SeveralProblems(InputError):
    """A file holds a collection, and none of its `names` was picked."""

    names: tuple[str, ...] = ()

    @classmethod
    def among(cls, names: Iterable[str]) -> "SeveralProblems":
        """With the message."""
        names = tuple(names)
        error = cls(
            f"it holds {len(names)} problems: {listed(names)}. Pick one with --problem NAME."
        )
        error.names = names
        return error


class NothingFound(TimeoutError):
    """The search met no sequence that obeys the hard rules, though there may be one."""

    nearest: dict[str, list[str]] | None = None  # the sequences that came closest


class MethodFailed(RuntimeError):
    """A user's own method raised, overran, or gave a wrong answer. `details` is its traceback."""

    details: str = ""


class Infeasible(InputError):
    """Nothing keeps the hard rules, as counting, a table or a solver has proven."""

    nearest: dict[str, list[str]] | None = None  # if a search went before the proof
    # Set where they are known before there is an instance to look them up in.
    rules: tuple[str, ...] = ()
    vehicles: tuple[str, ...] = ()
