"""Rules as step functions, and the pattern that any of them becomes.

A step takes a state and what a car shows. It returns the next state and the cost, and perhaps the
words that a report should have for that cost. Every line begins in the state None.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

from instances import limits
from instances.model.records import FINDING_LENGTH
from rcsp_runtime.errors import InputError, located, quoted
from rcsp_runtime.names import is_printable

Step = Callable[[Any, Any], tuple[Any, ...]]


def pattern(
    name: str,
    step: Step,
    shows: Mapping[str, Hashable],
    *,
    built: Iterable[Hashable] = (),
    **fields: Any,
) -> dict[str, Any]:
    """Turn a step function into a pattern, for an instance's `patterns`.

    Args:
        name: Of the rule.
        step: `step(state, value)` returns the next state and a whole cost from 0 up, and perhaps
            words for that cost. The first state is None. States must be hashable, and few.
        shows: The value that each class shows the step. A class that is left out shows None.
        built: The values of the cars before ours, oldest first. They cost nothing.
        **fields: The pattern's `weight`, `hard`, `rank` or `within`.

    Returns:
        The pattern's fields, with a state for each one that the step can reach.

    Raises:
        InputError: If the step raises, gives a faulty cost, or reaches too many states.
    """
    with located(f"pattern {quoted(name)}"):
        return {"name": name, **tabulated(step, {"": None, **shows}, built), **fields}


def tabulated(
    step: Step,
    shows: Mapping[str, Hashable],
    built: Iterable[Hashable] = (),
    most_states: int = limits.PATTERN_STATES,
) -> dict[str, Any]:
    """Returns a pattern's tables. The first value shown is symbol 0."""
    start, symbol = None, {value: at for at, value in enumerate(dict.fromkeys(shows.values()))}
    for value in built:
        start = _taken(step, start, value)[0]
    states, number, arcs = [start], {start: 0}, []
    for state in states:
        arcs.append([_taken(step, state, value) for value in symbol])
        for after, _, _ in arcs[-1]:
            if number.setdefault(after, len(states)) == len(states):
                states.append(after)
        if len(states) > min(most_states, limits.PATTERN_ARCS // len(symbol)):
            raise InputError(
                f"it has more than {len(states) - 1:,} states, such as {quoted(states[-1])}, for "
                f"{len(symbol):,} kinds of car. The limits are {limits.PATTERN_STATES:,} states, "
                f"and {limits.PATTERN_ARCS:,} states x kinds. Let it forget what no longer matters."
            )
    findings = [[words for _, _, words in row] for row in arcs]
    return {
        "symbols": {name: symbol[value] for name, value in shows.items() if symbol[value]},
        "next": [[number[after] for after, _, _ in row] for row in arcs],
        "cost": [[cost for _, cost, _ in row] for row in arcs],
        "findings": findings if any(map(any, findings)) else [],
    }


def _taken(step: Step, state: Hashable, value: Hashable) -> tuple[Hashable, int, str]:
    """Returns the next state, the cost and its words."""

    def fault(what: str, fix: str) -> InputError:
        return InputError(f"in the state {quoted(state)}, for {quoted(value)}, it {what}. {fix}")

    try:
        answer = step(state, value)
    except (Exception, SystemExit) as error:
        raise fault(f"raises {type(error).__name__}: {quoted(str(error))}", "Correct it.") from None
    if not isinstance(answer, tuple | list) or len(answer) not in (2, 3):
        raise fault(f"returns {quoted(answer)}", "Return the next state and the cost.")
    after, cost, *words = answer
    try:
        hash(after)
    except TypeError:
        raise fault(f"gives the state {quoted(after)}", "Use a tuple, a number or text.") from None
    if hasattr(cost, "item"):  # numpy's
        cost = cost.item()
    if not isinstance(cost, Real) or not 0 <= float(cost) <= limits.WEIGHT or float(cost) % 1:
        fix = f"Return a whole number from 0 to {limits.WEIGHT:,}."
        raise fault(f"gives the cost {quoted(cost)}", fix)
    text = str(words[0] or "") if words and cost else ""
    return after, int(float(cost)), "".join(filter(is_printable, text))[:FINDING_LENGTH].strip()
