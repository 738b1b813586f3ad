"""What each rule costs: how much better a line a search finds without it.

Each search starts warm from the best line with all rules, and all get the same time. A longer
search gains a little whatever is left out. So every line found that keeps all rules may become the
best line, and the gains are counted from the best one at the end.
"""

import math
import threading
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial

from instances.arrays.problem import search_problem, to_numbers
from instances.model.instance import Instance
from instances.model.ranks import ranks_of
from instances.model.solution import Sequences
from instances.model.terms import rule_names
from rcsp.results import Price
from rcsp.solver.compiling import compile_kernels
from rcsp.solver.searching import Search
from rcsp_runtime.deadline import Deadline
from validation.checker import Check, check
from validation.rules import soft_checks

_LOOK_SECONDS = 0.2


def prices_of(
    search: Search, best: Sequences, deadline: Deadline, tell: Callable[[str], None]
) -> tuple[Sequences, list[Price]]:
    """Returns the best line with all rules, and the rules' prices from the dearest down."""
    instance = search.instance
    counting = (
        n for n, own in rule_names(instance).items() if any(t.is_hard or t.weight for t in own)
    )
    days = {name: instance.without(name) for name in counting}
    with deadline.paused():
        problems = list(map(search_problem, days.values()))
        compile_kernels(problems, deadline.interrupt, lambda _: tell("compiling"))
    # The first search keeps all rules.
    lines = _searched(search, [instance, *days.values()], best, deadline, partial(tell, "pricing"))
    verdicts = [(check(instance, line), line) for line in (best, *lines)]
    verdict, best = min((each for each in verdicts if each[0]), key=lambda each: each[0].costs)
    found = [
        _price(instance, verdict, best, name, day, min(best, line, key=partial(_costs, day)))
        for (name, day), line in zip(days.items(), lines[1:], strict=True)
    ]
    return best, sorted(found, key=lambda each: each.gains, reverse=True)


def _searched(
    search: Search,
    days: list[Instance],
    start: Sequences,
    deadline: Deadline,
    tell: Callable[[], None],
) -> list[Sequences]:
    """Each search has one thread. One that ends early leaves its time to those after it."""
    workers, waiting, lock = search.settings.workers, list(days), threading.Lock()
    settings = replace(search.settings, threads=1)

    def solved(day: Instance) -> Sequences:
        with lock:
            turns = math.ceil(len(waiting) / workers)
            waiting.pop()
        if deadline.passed:
            return start
        own = Search(instance=day, settings=settings, start=start, seeks_bound=False)
        return own.run(deadline.share(1 / turns)).sequences

    with ThreadPoolExecutor(workers) as pool:
        jobs = [pool.submit(solved, day) for day in days]
        while wait(jobs, _LOOK_SECONDS).not_done:
            tell()
    return [job.result() for job in jobs]


def _costs(day: Instance, line: Sequences) -> tuple[int, ...]:
    return check(day, line).costs


def _price(
    instance: Instance, verdict: Check, best: Sequences, name: str, day: Instance, line: Sequences
) -> Price:
    after, own = check(day, line), {each.name for each in rule_names(instance)[name]}
    gains = Counter[int | None]()
    for sign, terms in ((1, verdict.terms), (-1, after.terms)):
        for term in terms:
            gains[term.rank] += sign * term.cost
    before, then = _plain_counts(day, best), _plain_counts(day, line)
    return Price(
        rule=name,
        gains=tuple(gains[rank] for rank in ranks_of(instance)),
        own_cost=sum(each.cost for each in verdict.terms if each.name in own),
        changes={what: then[what] - count for what, count in before.items() if then[what] != count},
    )


def _plain_counts(day: Instance, line: Sequences) -> dict[str, int]:
    """What a planner would count in the first plan, by its words."""
    row, verdict = to_numbers(day, line)[:1], check(day, line)
    counts = {
        each.plain_words(2): int(each.plain_count(row)[0])
        for each in soft_checks(day)
        if each.rule.weight
    }
    unit = "excess cars" if day.measure == "excess" else "overloaded windows"
    violations = verdict.violations[day.plans[0].name]
    counts[f"{unit} at the stations"] = sum(violations[o.name] for o in day.options if o.weight)
    return counts
