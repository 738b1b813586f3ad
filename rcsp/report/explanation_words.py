"""What `explain` found, in sentences."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from instances.model.solution import Solution
from rcsp.results import Explanation
from rcsp_runtime.errors import counted, listed

PRICES = (
    "Each gain is what a short search found, so a longer one may find more. The gains of several "
    "rules do not add up."
)


def conflict_sentences(found: Explanation) -> Iterator[str]:
    """Yields the verdict, how sure it is, and what would do."""
    rules = listed(found.conflict, len(found.conflict))
    together = f"these {len(found.conflict)} rules together" if found.conflict[1:] else "this rule"
    if found.proven:
        yield f"No line can keep {together}: {rules}. That is proven."
    else:
        yield f"No line was found that keeps {together}: {rules}. There may still be one."
    if found.conflict[1:] and found.minimal:
        yield "Without any one of them, the others can be kept."
    elif found.conflict[1:]:
        yield "Some of them may be needless. More time may show that."
    yield "Any one of these would do:" if found.hold or found.loosenings else _NOTHING_ALONE
    if found.hold:
        fewest = ", and no fewer will do" if found.least_held == len(found.hold) else ""
        cars = counted(len(found.hold), "car")
        yield f"- Hold back {cars} with --defer{fewest}: {listed(found.hold)}."
    for rule, change, steps, is_least in found.loosenings:
        least = " No smaller change will do." if is_least else ""
        yield f"- In {rule!r}, allow {change}.{least}" if steps else f"- For {rule!r}: {change}."


_NOTHING_ALONE = "No single change was found that gives the whole day a line. Others conflict too."


def price_sentences(solution: Solution) -> list[str]:
    """Returns one for each rule with a price, and one for all that have none."""
    sentences, prices = list[str](), solution.run.get("prices", [])
    with suppress(KeyError, TypeError, ValueError, AttributeError):  # it may have been edited
        sentences += [_price(each) for each in prices if any(each["gains"])]
        if free := [each["rule"] for each in prices if not any(each["gains"])]:
            sentences.append(f"Nothing was gained without any one of {listed(free, len(free))}.")
    return sentences


def _price(price: dict[str, Any]) -> str:
    gains = " / ".join(f"{gain:,}" for gain in price["gains"])
    figure = f"gains {gains}" + (" by rank" if price["gains"][1:] else "")
    if price["own_cost"]:
        figure += f", with its own cost of {price['own_cost']:,}"
    changes = [_change(*each) for each in sorted(price["changes"].items(), key=lambda e: e[1])]
    details = f": {', '.join(changes)}" if changes else ""
    return f"Without {price['rule']!r}, the line {figure}{details}."


def _change(what: str, count: int) -> str:
    """`what` is in the plural, such as "excess cars at the stations"."""
    what = re.sub(r"(?<!s)s\b", "", what, count=1) if abs(count) == 1 else what
    return f"{abs(count):,} {'fewer' if count < 0 else 'more'} {what}"
