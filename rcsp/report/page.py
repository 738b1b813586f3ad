"""The report: one HTML page that needs nothing else."""

import base64
import io
import warnings
from typing import Any

import jinja2
import matplotlib
from matplotlib.figure import Figure

from instances.errors import counted
from instances.formats.tables import line_table
from instances.instance import Instance
from instances.setups import setups_shown
from instances.solution import Solution
from instances.stations import by_station, stations
from rcsp._version import __version__
from rcsp.report import order_plot, order_words, plots
from rcsp.report.batches import strips
from rcsp.report.peaks import advice, peaks
from rcsp.report.remarks import remarks
from rcsp.report.wording import (
    WEAK_BOUND,
    conditional_lines,
    is_weak,
    is_weighted,
    kept_rules,
    repair_lines,
    robustness_lines,
    rule_topics,
    unit,
)
from rcsp.results import Findings, Orders
from validation.checker import class_numbers, plan_costs, require_valid

_MOST_PANELS = 120  # options x plans drawn one by one; the worst plans go first
_MOST_IN_STRIPS = 3000  # cars x plans x setups
_MOST_LISTED_CELLS = 100_000
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("rcsp.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= {"counted": counted, "grouped": "{:,}".format}


def render_page(instance: Instance, solution: Solution, findings: Findings) -> str:
    """The violations are counted afresh, whatever the solution states."""
    verdict = require_valid(instance, solution)
    costs, worst = plan_costs(instance, verdict), peaks(instance, solution)
    worst_first = sorted(costs, key=lambda plan: -costs[plan])
    drawn = worst_first[: max(1, _MOST_PANELS // max(1, len(instance.options)))]
    setups = setups_shown(instance)
    in_strips = instance.plans[: max(1, _MOST_IN_STRIPS // (instance.cars * max(1, len(setups))))]
    rows = {p.name: class_numbers(instance, [solution.sequences[p.name]])[0] for p in in_strips}
    has_strip = instance.slots or instance.cars <= plots.MOST_NAMED_CARS
    sequence = line_table.values(instance, solution)
    return _TEMPLATES.get_template("page.html").render(
        instance=instance,
        objective=verdict.objective,
        bound=findings.bound,
        proof=findings.proof,
        is_weak=is_weak(findings.bound, verdict.objective or 0),
        weak_words=WEAK_BOUND,
        is_fill=solution.is_fill,
        unit=unit(instance),
        weighted=is_weighted(instance),
        stations=list(stations(instance)),
        violations=by_station(instance, verdict.violations),
        count=sum(sum(counts.values()) for counts in verdict.violations.values()),
        costs=costs,
        topics=rule_topics(instance),
        levels=findings.levels,
        conditionals=conditional_lines(findings.levels),
        setups=[strips(setup, rows) for setup in setups],
        peaks=worst,
        advice=advice(instance, worst),
        remarks=remarks(instance, solution),
        kept=kept_rules(instance),
        repair=repair_lines(solution),
        robustness=robustness_lines(findings.robustness) if findings.robustness else [],
        orders=_orders(findings.orders) if findings.orders else None,
        overbooked=findings.overbooked,
        line=_images(plots.line(instance, solution)) if has_strip else None,
        overloads=_images(plots.overloads(instance, solution)),
        loads={
            plan: _images(plots.load(instance, solution, plan)) for plan in costs if plan in drawn
        },
        sequence=sequence if len(sequence) * len(sequence[0]) <= _MOST_LISTED_CELLS else None,
        version=__version__,
    )


def _orders(priced: Orders) -> dict[str, Any]:
    return {
        "warning": order_words.warning(priced),
        "words": order_words.without_warning(priced),
        "images": {
            "wide": _image(order_plot.orders(priced)),
            "narrow": _image(order_plot.orders(priced, columns=1)),
        },
    }


def _images(figure: Figure) -> dict[str, str]:
    """One picture for paper and wide screens, and one whose labels stay readable on a phone."""
    return {"wide": _image(figure), "narrow": _image(plots.narrowed(figure))}


def _image(figure: Figure) -> str:
    """A data address. As an image, an SVG can run nothing and clash with no other."""
    stream = io.BytesIO()
    with (
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "rcsp"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph")  # the browser's fonts draw the text, not ours
        figure.savefig(stream, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(stream.getvalue()).decode()
