"""The report: one HTML page that needs nothing else, and that prints on A4."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import jinja2
import numpy as np

from instances.fleet.mixes import NO_FILL
from instances.model.instance import Instance
from instances.model.setups import setups_shown
from instances.model.solution import Solution
from instances.model.stations import stations
from instances.model.vehicles import vehicles_in_order
from rcsp._version import __version__
from rcsp.report import drawings, explanation_words, order_words, wording
from rcsp.report.batches import strips
from rcsp.report.build_list import build_list
from rcsp.report.day_figures import day_figures, objective_words
from rcsp.report.dropout_words import dropout_sentences
from rcsp.report.peaks import advice, peaks
from rcsp.report.plan_names import plan_words, short_plan_names
from rcsp.report.remarks import remarks
from rcsp.results import Findings, Losses, Orders
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import counted
from validation.checker import class_numbers, plan_costs, require_valid, with_costs
from validation.dropouts.expectation import expect
from validation.windows import Windows

Item = TypeVar("Item")
_MOST_PLANS_DRAWN, _MOST_CLASSES_DRAWN, _MOST_LISTED_CARS, _MOST_REMARKS = 30, 12, 12_000, 60
_COLUMNS_ON_A4, _TICKS = 6, 8
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("rcsp.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= {"counted": counted, "grouped": "{:,}".format}


def render_page(instance: Instance, solution: Solution, findings: Findings, plan: str) -> str:
    """One `plan` is shown in detail. The violations are counted afresh, whatever is stated."""
    verdict = require_valid(instance, solution)
    costs, worst = plan_costs(instance, verdict), peaks(instance, solution)
    rows = class_numbers(instance, [solution.sequences[each.name] for each in instance.plans])
    by_plan, dearest = dict(zip(costs, rows, strict=True)), max(costs, key=costs.__getitem__)
    own_remarks = [each for each in remarks(instance, solution) if plan in each.plans]
    ranked = with_costs(instance, replace(solution, lower_bound=findings.bound), verdict)
    day = day_figures(instance, rows, list(costs).index(plan), findings.order_lines)
    violations = day.by_plan
    is_slot = np.array([each.special for each in instance.classes])[rows[0]]
    return _TEMPLATES.get_template("page.html").render(
        instance=instance,
        plan=plan,
        short=short_plan_names(instance),
        long={each.name: plan_words(instance, each) for each in instance.plans},
        day=day,
        objective_words=objective_words(instance),
        objective=verdict.objective,
        bound=findings.bound,
        proof=findings.proof,
        is_weak=wording.is_weak(findings.bound, verdict.objective or 0),
        weak_words=wording.WEAK_BOUND,
        is_fill=solution.is_fill,
        unit=wording.unit(instance),
        stations=list(stations(instance)),
        violations=violations,
        station_totals={
            name: sum(v[name] for v in violations.values()) for name in violations[plan]
        },
        count=sum(sum(counts.values()) for counts in verdict.violations.values()),
        costs=costs,
        topics=wording.rule_topics(instance),
        levels=findings.levels,
        ranks=wording.rank_rows(ranked, verdict),
        rank_words=wording.RANK_BOUNDS,
        is_optimal=all(e.objective == e.lower_bound for e in ranked.ranks),
        conditionals=wording.conditional_lines(findings.levels),
        setups=[strips(setup, {plan: by_plan[plan]}) for setup in setups_shown(instance)],
        peaks=worst,
        advice=advice(instance, worst),
        remarks=own_remarks[:_MOST_REMARKS],
        more_remarks=len(own_remarks[_MOST_REMARKS:]),
        kept=wording.kept_rules(instance),
        repair=wording.repair_lines(solution),
        prices=explanation_words.price_sentences(solution),
        price_words=explanation_words.PRICES,
        robustness=wording.robustness_lines(instance, findings.robustness),
        orders=_orders(findings.orders) if findings.orders else None,
        dropouts=_dropouts(
            instance, solution, findings.losses(by_plan[plan]), list(costs).index(plan)
        )
        if findings.losses
        else None,
        overbooked=findings.overbooked,
        ticks=_ticks(instance.cars),
        slots=drawings.marks(is_slot, "slot"),
        overloads=_overloads(instance, rows[:_MOST_PLANS_DRAWN]),
        loads={
            name: [drawings.window_loads(instance, s, by_plan[name]) for s in stations(instance)]
            for name in dict.fromkeys([plan, dearest])
        },
        sequence=build_list(instance, solution, plan)
        if instance.cars <= _MOST_LISTED_CARS
        else None,
        in_parts=_in_parts,
        version=__version__,
    )


def _in_parts(columns: Sequence[Item]) -> list[Sequence[Item]]:
    """Splits the columns of a wide table into parts that fit on paper."""
    return [columns[at : at + _COLUMNS_ON_A4] for at in range(0, len(columns), _COLUMNS_ON_A4)]


def _ticks(cars: int) -> list[tuple[int, float]]:
    """Round positions, each with how far along the line it is, in percent."""
    steps = (digit * 10**power for power in range(6) for digit in (1, 2, 5))
    step = next(each for each in steps if each * _TICKS >= cars)
    return [(at, round(100 * (at - 0.5) / cars, 2)) for at in range(step, cars + 1, step)]


def _overloads(instance: Instance, rows: Ints) -> dict[str, str]:
    """By plan: a mark at each car that overloads a station."""
    is_marked = np.zeros(rows.shape, bool)
    for option in instance.options:
        is_marked |= Windows(instance, option).overloading(rows)
    plans = zip(instance.plans, is_marked, strict=False)
    return {plan.name: drawings.marks(own, "over") for plan, own in plans}


def _dropouts(instance: Instance, solution: Solution, lost: Losses, plan: int) -> dict[str, Any]:
    """Returns the figures by term, the risk along the line, and the cars that would hurt most."""
    cars = solution.sequences[instance.plans[plan].name]
    vehicles = vehicles_in_order(instance, solution) or cars
    heights = np.ceil(100 * lost.risk / max(lost.risk.max(), 1e-9)).astype(np.int64)
    planned = {each.name: each.cost for each in require_valid(instance, solution).terms}
    terms = expect(instance, solution.sequences).terms
    return {
        "sentences": dropout_sentences(instance, solution, plan),
        "terms": [(e, planned[e.name]) for e in terms if e.cost or e.breaches or planned[e.name]],
        "risk": drawings.drawing(len(cars), 100, [drawings.skyline(heights, "over")]),
        "cars": [
            (at + 1, vehicles[at] or cars[at], round(lost.cost[at]), round(lost.breaches[at]))
            for at in lost.worst_places
        ],
    }


def _orders(priced: Orders) -> dict[str, Any]:
    costs = priced.costs[priced.costs != NO_FILL]
    cheapest, dearest = (int(costs.min()), int(costs.max())) if len(costs) else (0, 0)
    by_class = zip(priced.classes[:_MOST_CLASSES_DRAWN], priced.demands.T, strict=False)
    return {
        "warning": order_words.warning(priced),
        "words": order_words.without_warning(priced),
        "cheapest": cheapest,
        "dearest": dearest,
        "panels": [
            (
                name,
                cars.min(),
                cars.max(),
                drawings.order_costs(cars, priced.costs, cheapest, dearest),
            )
            for name, cars in by_class
        ],
    }
