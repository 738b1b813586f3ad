"""The report: one HTML page that needs nothing else."""

import base64
import io
import warnings
from typing import NamedTuple

import jinja2
import matplotlib
from matplotlib.figure import Figure

import rcsp
from instances.deadline import Deadline
from instances.errors import counted
from instances.formats import line_table
from instances.instance import Instance, Option
from instances.problem import costly_options, to_problem
from instances.solution import Solution
from rcsp import plots
from rcsp._robustness import robustness
from rcsp._solving import find_bound
from rcsp._wording import is_weighted, robustness_lines, unit
from rcsp_model.bounds import compile_bounds, option_bound
from validation.checker import check, plan_cost, require_valid

_BOUND_SECONDS = 3.0
_MOST_PANELS = 200  # options x plans drawn one by one; the worst plans go first
_MOST_LISTED_CELLS = 100_000
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("rcsp"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= {"counted": counted, "grouped": "{:,}".format}


class _Overbooking(NamedTuple):
    option: Option
    plan: str
    cars: int
    room: int  # the most cars that fit without an overload, on an otherwise empty line
    least: int


def render_page(instance: Instance, solution: Solution) -> str:
    """The violations are counted afresh, whatever the solution states."""
    verdict = require_valid(instance, solution)
    bound, proof = _bound(instance, solution)
    costs = {plan: plan_cost(instance, counts) for plan, counts in verdict.violations.items()}
    drawn = sorted(costs, key=lambda plan: -costs[plan])[
        : max(1, _MOST_PANELS // max(1, len(instance.options)))
    ]
    sequence = line_table.values(instance, solution.sequences)
    several = len(instance.plans) > 1
    return _TEMPLATES.get_template("page.html").render(
        instance=instance,
        objective=verdict.objective,
        bound=bound,
        proof=proof,
        is_fill=solution.run.get("method") == "fill",
        unit=unit(instance),
        weighted=is_weighted(instance),
        violations=verdict.violations,
        count=sum(sum(counts.values()) for counts in verdict.violations.values()),
        costs=costs,
        robustness=robustness_lines(robustness(instance, solution)) if several else [],
        overbooked=_overbooked(instance),
        line=_image(plots.line(instance, solution))
        if instance.slots or instance.cars <= 40
        else None,
        overloads=_image(plots.overloads(instance, solution)),
        loads={
            plan: _image(plots.load(instance, solution, plan)) for plan in costs if plan in drawn
        },
        sequence=sequence if len(sequence) * len(sequence[0]) <= _MOST_LISTED_CELLS else None,
        version=rcsp.__version__,
    )


def _bound(instance: Instance, solution: Solution) -> tuple[int, str]:
    """The solution's own bound if its claims pass the checker; otherwise one found now."""
    if solution.lower_bound is not None and check(instance, solution).valid:
        return solution.lower_bound, solution.proof or "stated in the solution file"
    found, _ = find_bound(instance, _BOUND_SECONDS, lambda: None)
    return found.value, found.proof


def _overbooked(instance: Instance) -> list[_Overbooking]:
    problem = to_problem(instance)
    compile_bounds()
    floors = option_bound(problem, Deadline(_BOUND_SECONDS))[0].by_option.T.tolist()
    wanted = (problem.demand @ problem.has).T.tolist()
    overbooked = []
    for at, by_plan, least in zip(costly_options(instance), wanted, floors, strict=True):
        option = instance.options[at]
        windows, rest = divmod(problem.cars, option.q)
        room = windows * option.p + min(rest, option.p)
        overbooked += [
            _Overbooking(option, plan.name, cars, room, floor)
            for plan, cars, floor in zip(instance.plans, by_plan, least, strict=True)
            if floor
        ]
    return overbooked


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
