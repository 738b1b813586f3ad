"""What is said about dropouts: in the terminal, on the page and in the workbook."""

from instances.model.instance import Instance, dropout_words
from instances.model.solution import Solution
from instances.model.terms import terms_of
from rcsp.report.wording import unit
from validation.dropouts.expectation import Dropouts, expect

_MOST_BROKEN, _RAREST = 3, 10_000


def dropout_sentences(instance: Instance, solution: Solution, plan: int = 0) -> list[str]:
    """What one plan's day should expect, the figures for all plans, and what they cost."""
    if not instance.has_dropouts:
        return []
    expected, stated = expect(instance, solution.sequences), solution.run.get("with_dropouts") or {}
    total = f"The expected cost is {expected.cost:,.1f}"
    total += "" if expected.exact else f" ± {expected.error:,.1f}, partly by simulation"
    total += f", with {expected.breaches:,.2f} breaches" if expected.breaches else ""
    total += ", in all plans" if instance.plans[1:] else ""
    if (floor := stated.get("lower_bound", 0)) >= 1:
        total += f", and no line's is below {int(floor):,}"
    sentences = [_of_day(instance, expected, plan), f"{total}."]
    if (
        isinstance(without := stated.get("objective_without"), int)
        and solution.objective is not None
    ):
        more = solution.objective - without
        price = (
            f"adds {more:,} to the {without:,}" if more > 0 else f"adds nothing to the {without:,}"
        )
        sentences.append(f"As planned, that room {price} of a short search without dropouts.")
    return sentences


def _of_day(instance: Instance, expected: Dropouts, plan: int) -> str:
    pairs = list(zip(terms_of(instance), expected.terms, strict=True))
    stations = [own.by_plan[plan] for term, own in pairs if term.options and not term.is_hard]
    parts = [f"{sum(stations):,.1f} {unit(instance)}s"] if stations else []
    for term, own in pairs:
        if term.rules and not term.is_hard and own.by_plan[plan] >= 0.05:
            is_named = term.name != term.rules[0].words or term.rules[0].name == "patterns"
            parts.append(f"{own.by_plan[plan]:,.1f} {'in ' * is_named}{term.name}")
    broken = [(own.by_plan[plan], own.name) for own in expected.terms if own.hard]
    broken = sorted((each for each in broken if each[0] * _RAREST > 1), reverse=True)
    parts += [f"{name} broken {how_often(count)}" for count, name in broken[:_MOST_BROKEN]]
    if any(each.hard for each in expected.terms) and not broken:
        parts.append("next to no breach of a hard rule")
    listing = ", ".join(parts[:-1]) + ", and " * (len(parts) > 1) + (parts or ["no cost"])[-1]
    return f"With {dropout_words(instance)}, expect {listing}."


def how_often(breaches: float) -> str:
    """A mean number of breaches a day, in words."""
    return (
        f"{breaches:,.1f} times a day" if breaches > 2 / 3 else f"once in {1 / breaches:,.0f} days"
    )
