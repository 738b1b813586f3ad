"""The plant file's keys that need a memory, each as a step function. See `model/steps.py`."""

from collections.abc import Callable
from typing import Any

from instances.model.steps import Step
from rcsp_runtime.errors import counted

FIRST, THEN = "first", "then"


def batches(least: int, most: int | None, gap: int) -> Step:
    """A car shows its batch's value, or None if the rule is not about it.

    The state is the last car's value, and how many in a row have shown it.
    """

    def step(state: Any, value: str | None) -> tuple[Any, int, str]:
        last, run = state or (None, gap)
        if value == last and value is None:
            return (None, min(run + 1, gap)), 0, ""
        if value == last:
            is_full = most is not None and run >= most
            return (value, min(run + 1, most or least)), is_full, f"a batch has over {most} cars"
        between = run if last is None else 0
        lacking = 0 if last is None else max(0, least - run)
        too_near = 0 if value is None else max(0, gap - between)
        findings = [f"a batch ends after {counted(run, 'car')}"] * bool(lacking)
        findings += [f"two batches are {counted(between, 'car')} apart"] * bool(too_near)
        return (value, 1), lacking + too_near, ", and ".join(findings)

    return step


def lanes(count: int, price: Callable[[str, str], int], usual: int) -> Step:
    """A car shows its value. The state is each lane's last value, the next car's lane first."""

    def step(state: Any, value: str) -> tuple[Any, int, str]:
        last, *others = state or [None] * count
        cost = 0 if last in (None, value) else price(last, value)
        return (*others, value), cost, f"{value} follows {last} in its lane" * (cost > usual)

    return step


def station(takt: int, length: int) -> Step:
    """A car shows its seconds of work. The state is how late the worker begins on it."""

    def step(state: int | None, seconds: int) -> tuple[int, int, str]:
        done = (state or 0) + seconds
        over = max(0, done - length)
        return max(0, done - over - takt), over, f"the work is {counted(over, 'second')} too long"

    return step


def order(has_passed: bool | None, side: str | None) -> tuple[bool, bool, str]:
    """A car shows `FIRST`, `THEN` or None. Each first car behind one of the others costs 1."""
    is_late = bool(has_passed) and side == FIRST
    return has_passed or side == THEN, is_late, "a car comes after one that should follow it"


def neighbours(is_after_barred: bool | None, car: tuple[bool, bool]) -> tuple[bool, bool, str]:
    """A car shows whether it is one of the rule's, and whether it is barred before such."""
    is_such, is_barred = car
    return is_barred, bool(is_after_barred) and is_such, "a car follows one that it should not"
