"""The end of a run on one screen: the verdict, and what costs most."""

import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from instances.arrays.levels import tier_starts
from instances.model.instance import Instance
from instances.model.solution import Solution
from rcsp.cli.terminal import WIDTH, fitted, say, wrapped
from rcsp.report import order_words, wording
from rcsp.report.peaks import advice, peaks
from rcsp.report.plan_names import short_plan_names
from rcsp.report.remarks import remarks
from rcsp.results import Orders, Robustness
from rcsp.solver.levels import level_figures
from rcsp_runtime.errors import counted
from validation.checker import check

_MOST_LINES, _MOST_COSTS, _MOST_CHANGES = 20, 4, 5
_NAME_WIDTH, _KEPT_LETTERS = 30, 290


def show(
    instance: Instance,
    solution: Solution,
    figures: Robustness | None,
    orders: Orders | None,
    saved: Path | None,
    lines_used: int,
) -> None:
    """What a person looks for comes first, and what does not fit is left to `--full`."""
    show_verdict(solution, saved)
    lines = [
        *_repair(solution),
        *_ranks(instance, solution),
        *_levels(instance, solution),
        *_costs(instance, solution),
    ]
    sentences = [
        wording.kept_rules(instance, _KEPT_LETTERS),
        *_plans(instance, solution, figures, orders),
        _extras(instance, solution),
    ]
    sentences += [advice(instance, peaks(instance, solution))]
    for sentence in map(wrapped, filter(None, sentences)):
        if len(lines) + len(sentence) <= _MOST_LINES - lines_used:
            lines += sentence
    say("\n".join(["", *lines, "--full adds every plan, station and hard rule."]))


def show_verdict(solution: Solution, saved: Path | None) -> None:
    """The objective, the gap, and where the line is."""
    in_rank = " in the first rank" if solution.ranks[1:] else ""
    figures = f"Objective {solution.objective:,}{in_rank}, lower bound {solution.lower_bound:,}"
    verdict = f"gap {solution.gap:.1%}: {solution.status}"
    say("\n".join(wrapped(f"{figures}{wording.scope(solution)}, {verdict}")), "bold")
    if solution.fitness is not None:
        say(f"Fitness {solution.fitness:.2f}", "bold")
    is_weak = wording.is_weak(solution.lower_bound or 0, solution.objective or 0)
    caveat = f" {wording.WEAK_BOUND}" if is_weak else ""
    say("\n".join(wrapped(f"Proof of the bound: {solution.proof}.{caveat}")))
    if saved:
        say("\n".join(wrapped(f"Saved {saved}")))


def _repair(solution: Solution) -> Iterator[str]:
    sentences = wording.repair_lines(solution)
    changes = sum(each.startswith(("Dropped", "Added", "Moved")) for each in sentences)
    if changes > _MOST_CHANGES + 1:
        sentences[_MOST_CHANGES:changes] = [f"And {changes - _MOST_CHANGES:,} more."]
    return (line for each in sentences for line in wrapped(each))


def _ranks(instance: Instance, solution: Solution) -> Iterator[str]:
    if solution.ranks[1:]:
        yield _row("in this order", "cost", "bound")
        for name, cost, bound, terms in wording.rank_rows(solution, check(instance, solution)):
            yield _row(f"{name}: {terms}", f"{cost:,}", f"{bound:,}", "optimal" * (cost == bound))


def _levels(instance: Instance, solution: Solution) -> Iterator[str]:
    """Levels have bounds worth a look only where their weights are far apart."""
    levels = [each for each in level_figures(instance, solution) if each.weight]
    if len(tier_starts(each.weight for each in levels)) > 1:
        yield _row("level", "count", "bound")
        for name, _, value, floor, _ in levels:
            yield _row(name, f"{value:,}", f"{floor:,}", "optimal" if value == floor else "")
    yield from (line for each in wording.conditional_lines(levels) for line in wrapped(each))


def _costs(instance: Instance, solution: Solution) -> Iterator[str]:
    worst = {peak.station.name: peak.words for peak in peaks(instance, solution)}
    terms = [each for each in check(instance, solution).terms if each.cost]
    terms.sort(key=lambda each: (each.rank or math.inf, -each.cost))
    if rows := [(each.cost, each.count, each.name) for each in terms]:
        yield _row(
            "costs most" + (", in all plans" if instance.plans[1:] else ""),
            "count",
            "cost",
            "at worst",
        )
    for cost, count, name in rows[:_MOST_COSTS]:
        yield _row(name, f"{count:,}", f"{cost:,}", worst.get(name, ""))
    if rest := rows[_MOST_COSTS:]:
        yield _row(
            f"{len(rest)} more", f"{sum(r[1] for r in rest):,}", f"{sum(r[0] for r in rest):,}"
        )


def _plans(
    instance: Instance, solution: Solution, figures: Robustness | None, orders: Orders | None
) -> Iterator[str]:
    if figures:
        own = figures.own
        dearest = wording.shortened(short_plan_names(instance)[figures.worst_plan])
        worst = f"worst {own.worst:,} ({dearest})"
        yield f"Its {counted(own.plans, 'plan')}: mean {own.mean:,.1f}, {worst}."
    if figures and orders:
        yield order_words.without_warning(orders)
        yield order_words.aim(solution) or wording.coverage_advice(figures, orders)


def _extras(instance: Instance, solution: Solution) -> str:
    causes = Counter(each.text.partition(":")[0] for each in remarks(instance, solution))
    named = {each.name for each in instance.patterns} | {each.name for each in instance.dues}
    counts = ", ".join(
        f"{counted(times, 'car')} in {cause}" if cause in named else counted(times, cause)
        for cause, times in causes.items()
    )
    return f"Costs extra: {counts}." if counts else ""


def _row(name: str, one: str, other: str, remark: str = "") -> str:
    return fitted(f"{fitted(name, _NAME_WIDTH)} {one:>7} {other:>11}  {remark}", WIDTH).rstrip()
