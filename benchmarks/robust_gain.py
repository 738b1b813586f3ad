"""The layouts of four aims on the panel, each priced on every fleet order."""

from concurrent.futures import ProcessPoolExecutor

import rcsp
from validation.catalogue import PANEL

AIMS = ("the reference plan", "the eleven plans", "mean", "worst")
SECONDS, JOBS = 5, 2


def figures(name: str) -> list[tuple[float, int, float]]:
    """By aim: the mean, the worst, and the bound on what was minimised."""
    instance, found = rcsp.benchmark(name), []
    for aim in AIMS:
        own = instance.replace(plans=instance.plans[:1]) if aim == AIMS[0] else instance
        robust = aim if aim in ("mean", "worst") else None
        solution = rcsp.solve(own, robust=robust, time_limit=SECONDS, threads=1)
        orders = rcsp.orders(instance, solution)
        if not orders.exact:
            print(f"{name} is sampled for {aim}.")
        bound = solution.run.get("every_order", {}).get("lower_bound", 0)
        found.append((orders.mean or 0, orders.worst or 0, bound))
    return found


def main() -> None:
    """Print a Markdown table of the sums."""
    with ProcessPoolExecutor(JOBS) as pool:
        by_instance = list(pool.map(figures, PANEL))
    print("| aim | mean | worst | bound on the aim |\n| --- | --: | --: | --: |")
    for aim, rows in zip(AIMS, zip(*by_instance, strict=True), strict=True):
        mean, worst, bound = map(sum, zip(*rows, strict=True))
        print(f"| {aim} | {mean:,.1f} | {worst:,} | {f'{bound:,.0f}' if bound else ''} |")


if __name__ == "__main__":
    main()
