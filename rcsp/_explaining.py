"""`explain`."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from instances.errors import Infeasible, NothingFound
from instances.model.instance import Instance
from instances.model.solution import Sequences, Solution, as_solution
from instances.model.vehicles import vehicles_kept
from rcsp._reading import as_filled
from rcsp.decisions.any_line import Verdict, any_line
from rcsp.decisions.conflicts import LineFound, conflict_in
from rcsp.decisions.holding import fewest_held
from rcsp.decisions.loosening import least_loosening
from rcsp.decisions.prices import prices_of
from rcsp.results import Explanation
from rcsp.solver.parameters import DECISIONS
from rcsp.solver.run import Progress, compiling_only, recounted
from rcsp.solver.searching import Search
from rcsp.solver.settings import Settings
from rcsp_runtime.deadline import Deadline, catching_interrupt
from validation.checker import require_valid

Tell = Callable[[str], None]  # of the stage in hand


def explain(
    instance: Instance,
    solution: Solution | Sequences | None = None,
    *,
    time_limit: float = DECISIONS.explain_seconds,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Explanation:
    """Name the hard rules that conflict, or else find what each rule costs.

    Args:
        instance: The problem.
        solution: A valid line to start from. Without it, one is sought first.
        time_limit: In seconds, for all the searches together.
        seed: Of the random numbers.
        threads: By default, every core.
        progress: As for `solve`.

    Returns:
        Without a line, the `conflict`, whether it is `proven`, the cars to `hold` and the
            `loosenings` that would do. With one, the `solution` and the `prices`.

    Raises:
        InputError: If the solution is invalid, or an argument out of range.
    """
    settings = Settings(
        method="auto", time_limit=time_limit, iterations=None, seed=seed, threads=threads
    )
    given = None if solution is None else as_solution(solution)
    if given:
        instance = as_filled(instance, given)
        require_valid(instance, given)
    search = Search(instance=instance, settings=settings, progress=compiling_only(progress))
    with catching_interrupt() as interrupt:
        deadline = Deadline(settings.seconds, interrupt)

        def tell(stage: str) -> None:
            if progress:
                done = min(deadline.elapsed / max(deadline.seconds, 1e-9), 1.0)
                progress(Progress(stage, deadline.elapsed, done, None, 0))

        tell("looking for a line")
        if given:
            return _priced(replace(search, start=given.sequences), given, deadline, tell)
        verdict = any_line(search, deadline, DECISIONS.first_line.fraction)
        try:
            if not verdict.line:
                return _conflict(search, verdict, deadline, tell)
        except LineFound as found:
            verdict = Verdict(found.line)
        return _priced(replace(search, fallback=verdict.line), None, deadline, tell)


def _conflict(search: Search, verdict: Verdict, deadline: Deadline, tell: Tell) -> Explanation:
    with deadline.lending(*DECISIONS.conflict) as time:
        conflict = conflict_in(search, verdict, time, lambda: tell("narrowing"))
    if deadline.interrupt.is_set():
        raise KeyboardInterrupt
    found = Explanation(tuple(conflict.rules), conflict.is_proven, conflict.is_minimal)
    tell("holding cars")
    steps = 1 + len(conflict.rules)
    with suppress(Infeasible, NothingFound), deadline.lending(1 / steps) as time:
        holding = fewest_held(search, None, Counter(), time)
        found = replace(found, hold=tuple(holding.cars), least_held=holding.least)
    loosenings = []
    for done, rule in enumerate(conflict.rules, start=1):
        tell("loosening")
        with deadline.lending(1 / (steps - done)) as time:
            loosenings.append(least_loosening(search, rule, time))
    return replace(found, loosenings=tuple(filter(None, loosenings)))


def _priced(search: Search, given: Solution | None, deadline: Deadline, tell: Tell) -> Explanation:
    tell("solving")
    instance, first = search.instance, search.run(deadline, DECISIONS.best_line.fraction)
    line, prices = prices_of(search, first.sequences, deadline, tell)
    record = first.run | {"prices": [each.figures() for each in prices]}
    record = given.passing_on(record) if given else record
    sequences = as_solution(line).sequences
    best = recounted(instance, sequences, first.proven, first.proof or "", record, deadline)
    vehicles = vehicles_kept(instance, given, best, ()) if given else best.vehicles
    best = replace(best, level_bounds=first.level_bounds, vehicles=vehicles)
    return Explanation(solution=best, prices=tuple(prices))
