"""The sentences that the terminal and the page share."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate
from statistics import fmean
from typing import Any

from instances.formats.lines.line_table import SLOT
from instances.formats.lines.summary_sheet import FOR_THIS_LAYOUT
from instances.model.instance import Instance
from instances.model.rules import Rule, hard_rules, soft_rules
from instances.model.solution import CarChange, ConditionalBound, RunRecord, Solution
from instances.model.terms import terms_of
from instances.model.vehicles import unknown_class
from rcsp.report.plan_names import short_plan_names
from rcsp.results import LevelFigures, Orders, Robustness, Spread
from rcsp_runtime.errors import counted, listed
from validation.checker import Check

_POORLY_COVERED = 1.25  # other orders cost a tenth or so more even where the plans cover them
_WEAK_SHARE = 0.5
RANK_BOUNDS = "A rank's bound holds for the lines that are as good in the ranks before it."
WEAK_BOUND = (
    "Little is proven here. The bound is likely to be weak, so the gap does not say how much "
    "better a line could be."
)


def is_weak(bound: int, objective: int) -> bool:
    """Whether the gap says more about the bound than about the line."""
    return bound < _WEAK_SHARE * objective


def unit(instance: Instance) -> str:
    """What a violation is."""
    return "excess car" if instance.measure == "excess" else "overloaded window"


def shortened(name: str, letters: int = 22) -> str:
    """A name cut to fit beside a plot."""
    return name if len(name) <= letters else name[: letters - 1] + "…"


def is_weighted(instance: Instance) -> bool:
    """Whether the objective differs from the plain count of violations."""
    weights = {each.weight for each in terms_of(instance) if each.is_counted}
    return weights | {plan.weight for plan in instance.plans} != {1}


def rule_topics(instance: Instance) -> list[str]:
    """What the objective counts besides the stations, such as "paint"."""
    return list(dict.fromkeys(rule.topic for rule in soft_rules(instance)))


def kept_rules(instance: Instance, letters: int = 30_000) -> str:
    """A sentence that lists the hard rules of a valid solution, as many as fit in full."""

    def exemption(rule: Rule) -> str:
        is_exempt = instance.slots and not rule.binds_slots
        return ", from which fleet cars are exempt" if is_exempt else ""

    named = (words + exemption(rule) for rule in hard_rules(instance) for words in rule.listed_as)
    kept = list(dict.fromkeys(named))
    ends = accumulate(len(each) + len("; ") for each in kept)
    shown = [each for each, end in zip(kept, ends, strict=True) if end <= letters]
    if not shown:
        return f"Hard rules kept: all {len(kept):,}." if kept else ""
    more = f"; and {len(kept) - len(shown):,} more" if kept != shown else ""
    return f"Hard rules kept: {'; '.join(shown)}{more}."


def scope(solution: Solution) -> str:
    """What follows the solution's bound or status, if that is not about every sequence."""
    return FOR_THIS_LAYOUT if solution.is_fill else ""


def rank_rows(solution: Solution, verdict: Check) -> list[tuple[str, int, int, str]]:
    """Returns each rank's name, cost and bound, and the names of its soft terms."""
    rows = []
    for rank, cost, bound in solution.ranks:
        own = [each for each in verdict.terms if each.rank == rank]
        names = [each.name for each in own if each.cost or (each.weight and not each.hard)]
        if names or cost:
            rows.append((f"rank {rank}" if rank else "no rank", cost, bound, ", ".join(names)))
    return rows


def conditional_words(level: str, claim: ConditionalBound, count: int | None = None) -> str:
    """A bound that holds only while heavier levels are no worse."""
    held = " and ".join(f"{most:,} {name}" for name, most in claim.condition.items())
    met = ", as here" if count == claim.lower_bound else ""
    return f"Any line with at most {held} has at least {claim.lower_bound:,} {level}{met}."


def conditional_lines(levels: list[LevelFigures]) -> list[str]:
    """A sentence for each level that has such a bound."""
    return [conditional_words(e.name, e.conditional, e.value) for e in levels if e.conditional]


def robustness_lines(instance: Instance, figures: Robustness | None) -> list[tuple[str, str]]:
    """Label and text for each figure."""
    if not figures:
        return []
    own, (_, *changed) = figures.own, figures.changed_slots.values()
    lines = [
        (
            "Worst plan",
            f"{own.worst:,} ({short_plan_names(instance)[figures.worst_plan]})"
            if own.worst
            else "0",
        ),
        ("Mean plan", f"{own.mean:,.1f}"),
        ("Plans that cost nothing", _clean(own)),
    ]
    if changed and figures.slots:
        text = f"{fmean(changed):.1f} of {figures.slots} on average, {max(changed)} at most"
        lines.append(("Slots unlike the reference", text))
    return lines


def coverage_advice(figures: Robustness, orders: Orders) -> str:
    """What to do if the layout fits its own plans far better than other orders."""
    own, every = figures.own.mean, orders.mean or 0
    if every <= _POORLY_COVERED * own + 1:
        return ""
    return (
        "Other orders cost much more than its plans. `--robust mean` fits the layout to them all, "
        "and `rcsp extend` adds plans that cover them."
    )


def repair_lines(solution: Solution) -> list[str]:
    """What a repair did and which cars are held, a sentence to a line."""
    run, lines = solution.run, list[str]()
    with suppress(
        AttributeError, KeyError, TypeError, ValueError
    ):  # a stored run may have been edited
        if run.get("method") == "repair" or "moved" in run:
            lines += _changed_cars(run)
            lines += _repair_costs(solution)
        if held := run.get("held"):
            least = run.get("least_held")
            proof = "" if least is None else f" At least {least:,} must be."
            proof = " No fewer will do." if least == len(held) else proof
            lines.append(f"Held back {counted(len(held), 'car')}: {listed(held)}.{proof}")
        until = run.get("held_until", {})
        for when in dict.fromkeys(until.values()):
            cars = [car for car in until if until[car] == when]
            lines.append(f"Held until {until_words(when)}: {listed(cars)}.")
    return lines


def until_words(until: str) -> str:
    """Returns a hold's time, or its position."""
    return f"position {until}" if until.isdecimal() else until


def _changed_cars(run: RunRecord) -> Iterator[str]:
    for each in run.get("dropped", ()):
        if (each["vehicle"] or each["class"]) not in run.get("held", ()):
            yield f"Dropped {_car(each)} from position {each['from']}."
    yield from (f"Added {_car(each)} at position {each['to']}." for each in run.get("added", ()))
    yield from (f"Moved {_car(each)} {_way(each['from'], each['to'])}." for each in run["moved"])
    if not run["moved"]:
        yield "No other car was moved."


def _repair_costs(solution: Solution) -> Iterator[str]:
    run = solution.run
    if mending := run.get("mending"):
        forced = run["forced"]
        proof = f" No line can do with fewer than {forced:,}." if forced else ""
        proof = " No line can do with fewer." if forced == mending else proof
        yield f"Mending the hard rules takes {counted(mending, 'move')}.{proof}"
    if (earlier := run.get("earlier_objective")) is not None:
        yield f"The objective went from {earlier:,} to {solution.objective:,}."
    if rungs := run.get("by_moves"):
        yield f"With --max-moves {'; '.join(map(_rung, rungs))}."
    elif "free_objective" in run:
        gain = (solution.objective or 0) - run["free_objective"]
        found = f"gained {gain:,}, for {run['free_objective']:,}" if gain > 0 else "gained nothing"
        fixed = " that is not frozen or pinned" if run.get("frozen") or run.get("pins") else ""
        yield f"A short re-solve, free to move every car{fixed}, {found}."


def _rung(rung: dict[str, Any]) -> str:
    if rung["objective"] is None:
        return f"{rung['max_moves']}: no line"
    costs = " / ".join(f"{cost:,}" for cost in rung.get("ranks", [rung["objective"]]))
    return f"{rung['max_moves']}: {costs} ({rung['moves']:,} moved)"


def _way(start: int | None, end: int | None) -> str:
    if start == end:
        return f"past its neighbour, so that it keeps position {end}"
    return f"from position {start} to {end}"


def _car(change: CarChange) -> str:
    """A vehicle that is no longer ordered may have only its own name for a class."""
    vehicle, name = change["vehicle"], change["class"]
    if not vehicle:
        return "a slot" if name == SLOT else f"a car of class {name}"
    return vehicle if name == unknown_class(vehicle) else f"{vehicle} ({name})"


def _clean(spread: Spread) -> str:
    share = spread.share_without_violation
    return f"{round(share * spread.plans)} of {spread.plans} ({share:.0%})"
