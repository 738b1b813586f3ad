"""The tables of a report."""

from collections.abc import Sequence
from statistics import fmean

from rcsp.experiments.records import FITNESS
from rcsp.experiments.results import Configuration, Results, known_of
from rcsp.experiments.table import Best, Table
from validation import catalogue

_TABLE_ONE_ROWS = 60  # the paper's Table I ends at 85-10
_PAPER_COLUMNS = {
    "grasp_min": "paper GRASP min",
    "grasp_mean": "paper GRASP mean",
    "vns_min": "paper VNS min",
    "vns_mean": "paper VNS mean",
}


def summary(results: Results) -> Table:
    """Totals by group. An instance counts with its mean over seeds."""
    header = [
        "method",
        "group",
        "of",
        "instances",
        "runs",
        "sum",
        "mean",
        "optimal",
        "core-s per run",
        "failed",
    ]
    table = Table(header, text_columns=3)
    for each in results.configurations:
        for at, (group, names) in enumerate(reversed(results.groups.items())):
            runs = [run for name in names for run in results.runs(name, each)]
            means = list(results.means(names, each).values())
            failed = results.failed[each] if at == 0 else 0
            if runs or failed:
                optimal = sum(run.is_optimal for run in runs)
                seconds = fmean([run.cpu_seconds for run in runs] or [0])
                figures = [
                    len(means),
                    len(runs),
                    _number(sum(means)),
                    f"{fmean(means or [0]):.2f}",
                    optimal,
                ]
                of = "expected" if any(run.expected for run in runs) else each.unit
                table.rows.append(
                    [each.label, group, of, *map(str, figures), f"{seconds:.1f}", str(failed or "")]
                )
    return table


def every_order(results: Results) -> Table:
    """Of the runs with a robust aim: all orders' figures, summed as in the `summary`."""
    keys = "mean", "worst", "lower_bound", "without_fill"
    header = ["method", "aim", "instances", "mean", "worst", "bound on the aim", "without a fill"]
    table = Table([*header, "sampled runs"], text_columns=2)
    for each in results.configurations:
        cells = [runs for name in results.instances if (runs := results.runs(name, each))]
        if cells and (aim := cells[0][0].settings.get("robust")):
            figures = [[run.every_order for run in runs] for runs in cells]
            sums = (
                sum(fmean(run.get(key) or 0 for run in runs) for runs in figures) for key in keys
            )
            sampled = sum(not run["exact"] for runs in figures for run in runs)
            table.rows.append([each.label, aim, str(len(cells)), *map(_number, sums), str(sampled)])
    return table


def by_instance(results: Results) -> dict[str, Table]:
    """One row per instance, by file name. Fitness on the benchmark is split as in the paper."""
    tables, paper = {}, list(catalogue.published_fitness())
    for (variant, unit), comparable in results.by_unit().items():
        names = [n for n in results.instances if any(results.runs(n, each) for each in comparable)]
        prefix = variant.replace(", ", "-")
        if unit == FITNESS and variant in ("fleets", "fitness"):
            for title, part in (
                ("table1", paper[:_TABLE_ONE_ROWS]),
                ("table2", paper[_TABLE_ONE_ROWS:]),
            ):
                chosen = [name for name in part if name in names]
                tables[f"{prefix}-{title}"] = _beside_paper(results, chosen, comparable)
        elif unit == FITNESS:
            tables[f"{prefix}-published"] = _min_and_mean(results, names, comparable)
        else:
            tables[f"{prefix}-{unit}"] = _with_bounds(results, names, comparable)
    return {name: table for name, table in tables.items() if table.rows}


def _min_and_mean(
    results: Results, names: Sequence[str], comparable: Sequence[Configuration]
) -> Table:
    table = Table(
        ["instance", *(f"{each.label} {of}" for each in comparable for of in ("min", "mean"))]
    )
    for name in names:
        found = [results.values(name, each) for each in comparable]
        is_fitness = comparable[0].is_fitness
        minima = _marked([min(values, default=None) for values in found], is_fitness)
        means = _marked([fmean(values) if values else None for values in found], is_fitness)
        table.rows.append(
            [name, *(cell for pair in zip(minima, means, strict=True) for cell in pair)]
        )
    return table


def _beside_paper(
    results: Results, names: Sequence[str], comparable: Sequence[Configuration]
) -> Table:
    table, paper = _min_and_mean(results, names, comparable), catalogue.published_fitness()
    table.header += _PAPER_COLUMNS.values()
    for row in table.rows:
        grasp_min, grasp_mean, vns_min, vns_mean = (paper[row[0]][key] for key in _PAPER_COLUMNS)
        minima, means = _marked([grasp_min, vns_min], True), _marked([grasp_mean, vns_mean], True)
        row += [minima[0], means[0], minima[1], means[1]]
    return table


def _with_bounds(
    results: Results, names: Sequence[str], comparable: Sequence[Configuration]
) -> Table:
    table = _min_and_mean(results, names, comparable)
    if all(len(results.runs(name, each)) <= 1 for name in names for each in comparable):
        table = Table(
            ["instance", *(each.label for each in comparable)],
            [row[:1] + row[1::2] for row in table.rows],
        )
    runs = {row[0]: [r for e in comparable for r in results.runs(row[0], e)] for row in table.rows}
    known = {name: known_of(own[0]) for name, own in runs.items()}
    table.header += ["best known"] * any(known.values()) + ["lower bound", "gap"]
    for row in table.rows:
        own, shipped = runs[row[0]], known[row[0]]
        best = min(run.value for run in own)
        bound = max([*(run.bound for run in own), shipped.lower_bound if shipped else 0])
        row += [str(shipped.best) if shipped else ""] * any(known.values())
        is_proven = any(run.is_optimal for run in own) or (shipped and best == bound)
        row += [_number(bound), "optimal" if is_proven else f"{(best - bound) / (best or 1):.1%}"]
    return table


def _marked(numbers: Sequence[float | None], is_fitness: bool) -> list[str]:
    """The lowest of several is bold."""
    known = [round(number, 9) for number in numbers if number is not None]
    cells = []
    for number in numbers:
        text = "" if number is None else f"{number:.2f}" if is_fitness else _number(number)
        cells.append(
            Best(text) if text and len(known) > 1 and round(number or 0, 9) == min(known) else text
        )
    return cells


def _number(number: float) -> str:
    return f"{number:.2f}".rstrip("0").rstrip(".")
