"""Which of two configurations is better, instance by instance, and how sure that is.

Two runs are compared by the aim of either, where both have that figure. Wilcoxon's signed-rank test
gives p. Among the m tests of one group, Holm's method corrects the k-th least to

    the largest (m - j + 1) * p[j] for j <= k, and at most 1
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations, product
from statistics import fmean
from typing import NamedTuple

from rcsp.experiments.records import Record
from rcsp.experiments.results import Configuration, Results
from rcsp.experiments.table import Table

_UNFAIR, _NOTICED_SECONDS = 1.5, 0.5


class Duel(NamedTuple):
    """A gap is the first's mean less the second's, in the weightiest figure that differs."""

    first: Configuration
    second: Configuration
    group: str
    by: str
    gaps: list[float]
    caution: str

    @property
    def p(self) -> float | None:
        """Two-sided, and without the ties."""
        from scipy.stats import wilcoxon  # slow to import

        unequal = [gap for gap in self.gaps if gap]
        return float(wilcoxon(unequal).pvalue) if len(unequal) > 1 else None


def duels(results: Results) -> Iterator[Duel]:
    """For each pair of one variant."""
    for first, second in combinations(results.configurations, 2):
        aims = dict.fromkeys([first.unit, second.unit]) if first.variant == second.variant else {}
        for by, (group, names) in product(aims, results.groups.items()):
            ours, theirs = results.merits(names, first, by), results.merits(names, second, by)
            if both := [name for name in ours if name in theirs]:
                gaps = [_gap(ours[name], theirs[name]) for name in both]
                yield Duel(first, second, group, by, gaps, _caution(results, both, first, second))


def wins(results: Results) -> Table:
    """A row for each duel."""
    found = list(duels(results))
    plain = [each.p for each in found]
    corrected: dict[int, float] = {}
    for group in results.groups:
        family = {at: p for at, p in enumerate(plain) if p and found[at].group == group}
        corrected |= zip(family, holm([*family.values()]), strict=True)
    header = ["first", "second", "group", "first wins", "ties", "second wins", "Wilcoxon p"]
    table = Table([*header, "Holm p", "by", "caution"], text_columns=3)
    for at, (first, second, group, by, gaps, caution) in enumerate(found):
        counts = sum(g < 0 for g in gaps), gaps.count(0), sum(g > 0 for g in gaps)
        values = ("" if p is None else f"{p:.2g}" for p in (plain[at], corrected.get(at)))
        table.rows.append(
            [first.label, second.label, group, *map(str, counts), *values, by, caution]
        )
    return table


def holm(values: Sequence[float]) -> list[float]:
    """Returns the corrected p-values, in the same order."""
    order = sorted(range(len(values)), key=values.__getitem__)
    raised = (min(1.0, (len(values) - rank) * values[at]) for rank, at in enumerate(order))
    return [p for _, p in sorted(zip(order, accumulate(raised, max), strict=True))]


def _gap(ours: Sequence[float], theirs: Sequence[float]) -> float:
    return next(filter(None, (round(a - b, 9) for a, b in zip(ours, theirs, strict=False))), 0)


def _caution(results: Results, names: list[str], *pair: Configuration) -> str:
    """A run that has proven its result has ended by choice, and says nothing of fairness."""

    def seconds(runs: list[Record]) -> float:
        return fmean(run.cpu_seconds for run in runs)

    cells = [[results.runs(name, each) for each in pair] for name in names]
    open_cells = [own for own in cells if not any(run.is_optimal for runs in own for run in runs)]
    if not open_cells:
        return ""
    spent = (fmean(map(seconds, own)) for own in zip(*open_cells, strict=True))
    (less, poorer), (more, richer) = sorted(zip(spent, pair, strict=True))
    if more < _UNFAIR * less + _NOTICED_SECONDS:
        return ""
    return (
        f"{richer.label} had {more:.1f} s of processor time for a run, and {poorer.label} only "
        f"{less:.1f} s."
    )
