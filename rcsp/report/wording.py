"""The sentences that the terminal and the page share."""

from statistics import fmean

from instances.errors import counted
from instances.instance import Instance
from rcsp.report.findings import Robustness, Spread


def unit(instance: Instance) -> str:
    """What a violation is."""
    return "excess car" if instance.measure == "excess" else "overloaded window"


def shortened(name: str, letters: int = 22) -> str:
    """A name cut to fit beside a plot."""
    return name if len(name) <= letters else name[: letters - 1] + "…"


def is_weighted(instance: Instance) -> bool:
    """Whether the objective differs from the plain count of violations."""
    return {each.weight for each in instance.options} | {p.weight for p in instance.plans} != {1}


def robustness_lines(figures: Robustness) -> list[tuple[str, str]]:
    """Label and text for each figure."""
    own, (_, *changed) = figures.own, figures.changed_slots.values()
    lines = [
        ("Worst plan", f"{own.worst:,} ({figures.worst_plan})" if own.worst else "0"),
        ("Mean plan", f"{own.mean:,.1f}"),
        ("Plans with no violation", _clean(own)),
    ]
    if changed and figures.slots:
        text = f"{fmean(changed):.1f} of {figures.slots} on average, {max(changed)} at most"
        lines.append(("Slots unlike the reference", text))
    if fresh := figures.fresh:
        text = f"mean {fresh.mean:,.1f}, worst {fresh.worst:,}, no violation in {_clean(fresh)}"
        lines.append((f"On {counted(fresh.plans, 'fresh plan')}", text))
    return lines


def _clean(spread: Spread) -> str:
    share = spread.share_without_violation
    return f"{round(share * spread.plans)} of {spread.plans} ({share:.0%})"
