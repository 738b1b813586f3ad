"""A solution in the terminal, in full: the sequence, and its violations plan by plan."""

from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size

from instances.arrays.problem import to_numbers
from instances.model.instance import Instance
from instances.model.ranks import is_ranked
from instances.model.rules import soft_rules
from instances.model.solution import Solution
from instances.model.stations import by_station, stations
from instances.model.vehicles import vehicles_in_order
from rcsp.cli.terminal import out, say, say_table, wrapped
from rcsp.recourse.robustness import order_lines
from rcsp.report import order_words
from rcsp.report.day_figures import day_figures
from rcsp.report.dropout_words import dropout_sentences
from rcsp.report.peaks import advice, peaks
from rcsp.report.plan_names import short_plan_names
from rcsp.report.remarks import remarks
from rcsp.report.wording import (
    RANK_BOUNDS,
    conditional_lines,
    coverage_advice,
    is_weighted,
    kept_rules,
    rank_rows,
    repair_lines,
    robustness_lines,
    unit,
)
from rcsp.results import Orders, Robustness
from rcsp.solver.levels import level_figures
from validation.checker import Check, check, plan_costs, with_costs

_SLOT = "[slot]"
_MOST_REMARKS = 10
_CARS_PER_LINE = (20, 10, 5, 2, 1)


def show_day(instance: Instance, solution: Solution) -> int:
    """What a plant's day will have, in cars and changes. Returns how many lines that took."""
    planned, lines = (
        _show_planned(instance, solution),
        wrapped(" ".join(dropout_sentences(instance, solution))),
    )
    if instance.has_dropouts:
        say("\n".join(lines), "bold")
    return planned + len(lines) * instance.has_dropouts


def _show_planned(instance: Instance, solution: Solution) -> int:
    if not (soft_rules(instance) or instance.plant):
        return 0
    rows = to_numbers(instance, solution.sequences)
    day = day_figures(instance, rows, 0, order_lines(instance, solution))
    if not day.figures:
        return 0
    say("\n".join(wrapped(f"For {day.order}, the day has:" if day.order else "The day has:")))
    width = max(len(f"{each.value:,}") for each in day.figures)
    for each in day.figures:
        over = f" ({each.span} over {day.others})" if day.others else ""
        say(f"  {each.value:>{width},} {each.name}{over}", "bold")
    return 1 + len(day.figures)


def show(
    instance: Instance, solution: Solution, figures: Robustness | None, orders: Orders | None
) -> None:
    """All but the verdict and the sequence."""
    say()
    show_counts(instance, solution)
    if figures:
        lines = robustness_lines(instance, figures)
        width = max(len(label) for label, _ in lines)
        say("\nRobustness", "bold")
        for label, text in lines:
            say(f"{label:<{width}}  {text}")
    if figures and orders:
        say(order_words.without_warning(orders))
        if aim := order_words.aim(solution):
            say(aim)
        elif uncovered := coverage_advice(figures, orders):
            say(uncovered, "yellow")
    if lines_of_repair := repair_lines(solution):
        say("\nRepair", "bold")
        say("\n".join(lines_of_repair))


def show_counts(instance: Instance, solution: Solution) -> None:
    """The violations, each station's worst load, and the levels if there is a soft rule."""
    _show_violations(instance, check(instance, solution))
    names = short_plan_names(instance)
    if worst := peaks(instance, solution):
        say("\nWorst load of each station", "bold")
        rows: list[list[object]] = [
            [each.station.name, each.station.limit, each.words, names[each.plan]] for each in worst
        ]
        say_table(["station", "limit", "at worst", "plan"], rows, text_columns=4)
    if bunching := advice(instance, worst):
        say(bunching, "yellow")
    if levels := level_figures(instance, solution):
        say()
        rows = [
            [name, f"{value:,}", f"{floor:,}", f"{weight:,}", "optimal" if value == floor else ""]
            for name, weight, value, floor, _ in levels
        ]
        say_table(["level", "count", "lower bound", "weight", ""], rows)
        for sentence in conditional_lines(levels):
            say(sentence)
    if is_ranked(instance):
        ranks = rank_rows(with_costs(instance, solution), check(instance, solution))
        say()
        rows = [[name, terms, f"{cost:,}", f"{bound:,}"] for name, cost, bound, terms in ranks]
        say_table(["rank", "terms", "cost", "lower bound"], rows, text_columns=2)
        say(RANK_BOUNDS)
    _show_remarks(instance, solution)
    if kept := kept_rules(instance):
        say(f"\n{kept}")


def _show_remarks(instance: Instance, solution: Solution) -> None:
    if found := remarks(instance, solution):
        say()
        rows = [[each.position, each.text, each.where(instance)] for each in found[:_MOST_REMARKS]]
        say_table(["position", "costs extra", "in" if instance.plans[1:] else ""], rows, 3)
    if found[_MOST_REMARKS:]:
        say(f"The workbook and the page list {len(found) - _MOST_REMARKS:,} more.")


def _show_violations(instance: Instance, verdict: Check) -> None:
    """By plan and option, with the longer of the two running down."""
    say(f"{unit(instance).capitalize()}s by plan and option", "bold")
    weighted, costs = is_weighted(instance), plan_costs(instance, verdict)
    names = short_plan_names(instance)
    header = [
        "plan",
        *(each.name for each in stations(instance)),
        *verdict.rule_counts,
        "first rank" if is_ranked(instance) else "weighted" if weighted else "total",
    ]
    rows: list[list[object]] = [
        [
            names[plan.name],
            *counts.values(),
            *(each[plan.name] for each in verdict.rule_counts.values()),
            plan.weight * costs[plan.name],
        ]
        for plan, counts in zip(
            instance.plans, by_station(instance, verdict.violations).values(), strict=True
        )
    ]
    if sum(cell_len(heading) + 2 for heading in header) > out.width and len(rows) < len(header):
        turned = list(zip(["option", *header[1:]], *rows, strict=True))
        say_table(turned[0], turned[1:])
    else:
        say_table(header, rows)


def show_sequence(instance: Instance, solution: Solution) -> None:
    """The layout, and each plan's fill."""
    say()
    special, first = set(instance.special), solution.sequences[instance.plans[0].name]
    vehicles = vehicles_in_order(instance, solution) or [""] * len(first)
    if len(instance.plans) == 1 or not instance.slots:
        say("Sequence", "bold")
        _show_numbered([vehicle or car for vehicle, car in zip(vehicles, first, strict=True)])
        return
    say("Layout", "bold")
    _show_numbered(
        [_SLOT if c in special else v or c for v, c in zip(vehicles, first, strict=True)]
    )
    say("\nFills: each plan's cars, slot by slot", "bold")
    names = short_plan_names(instance)
    width = max(map(cell_len, names.values()))
    for plan in instance.plans:
        cars = [car for car in solution.sequences[plan.name] if car in special]
        separator = ", " if any(" " in car for car in special) else " "
        say(f"{set_cell_size(names[plan.name], width)}  {separator.join(cars)}")


def _show_numbered(cars: Sequence[str]) -> None:
    width, digits = max(map(cell_len, cars)) + any(" " in car for car in cars), len(str(len(cars)))
    per_line = next((n for n in _CARS_PER_LINE if digits + 2 + n * (width + 1) <= out.width), 1)
    for start in range(0, len(cars), per_line):
        cells = (set_cell_size(car, width) for car in cars[start : start + per_line])
        say(f"{start + 1:>{digits}}  {' '.join(cells)}".rstrip())
