"""Remembers what was worked out from a frozen object, for as long as that lives."""

import weakref
from collections.abc import Callable
from functools import wraps
from typing import TypeVar

Subject = TypeVar("Subject")
Result = TypeVar("Result")


def once_for_each(function: Callable[[Subject], Result]) -> Callable[[Subject], Result]:
    """`functools.cache` would hash the whole object on each call, and keep it alive."""
    results: dict[int, Result] = {}

    @wraps(function)
    def remembered(subject: Subject) -> Result:
        if id(subject) not in results:
            results[id(subject)] = function(subject)
            weakref.finalize(subject, results.pop, id(subject), None).atexit = False
        return results[id(subject)]

    return remembered
