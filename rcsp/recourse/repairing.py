"""`repair`: match the earlier line to today's cars, search near it, and recount.

`matching.py` says which cars stay, and `near_lines.py` searches. A free solve comes last. It gives
the bound, and shows what moving every car would gain.
"""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from heuristics.repair.forced import forced_moves
from heuristics.repair.search import out_of_order
from instances import limits
from instances.arrays.problem import to_names, to_numbers, to_problem
from instances.conflicts.counting import require_possible
from instances.errors import NothingFound
from instances.model.instance import Instance
from instances.model.pins import Pins, pinned_places, pins_at
from instances.model.solution import CarChange, RunRecord, Sequences, Solution, as_solution
from instances.plant.schema.shifts import begun_by
from rcsp._reading import as_filled
from rcsp._solving import solved
from rcsp.decisions.holding import Holding, fewest_held, require_capacity
from rcsp.decisions.until import keeping_holds
from rcsp.recourse.forcing import is_under_changed_rules, require_room_behind_frozen
from rcsp.recourse.matching import SLOT, Car, Matching, match
from rcsp.recourse.near_lines import NearLine, NearLines
from rcsp.solver.parameters import REPAIRS
from rcsp.solver.run import recounted
from rcsp.solver.searching import Search
from rcsp.solver.settings import Settings
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline, Share, catching_interrupt
from rcsp_runtime.errors import InputError, counted, require_within
from validation.checker import check, line_costs

ALL = "all"


def repair(
    instance: Instance,
    solution: Solution | Sequences,
    *,
    frozen: int = 0,
    now: str | None = None,
    pins: Iterable[int] = (),
    max_moves: int | Literal["all"] = 5,
    defer: bool = False,
    capacity: int | None = None,
    time_limit: float = 2.0,
    seed: int = 0,
    threads: int | None = None,
) -> Solution:
    """Adapt a solution to changed orders: drop the cars that went, and place those that came.

    Args:
        instance: The problem as it is now.
        solution: The earlier one.
        frozen: So many positions at the front stay as they are.
        now: In place of `frozen`, a time such as "10:50". The cars begun by then stay.
        pins: More of the earlier solution's positions, from 1, that keep their cars.
        max_moves: At most so many other cars are taken out and put back, or "all". If the earlier
            line breaks a hard rule as it stood, the moves that any line needs do not count. If no
            line is found within that, it takes the fewest moves that were found to mend the rule.
        defer: Hold back the fewest cars, so that the others can keep the hard rules.
        capacity: With `defer`, the most positions that the line may have.
        time_limit: In seconds.
        seed: Of the random numbers.
        threads: By default, every core.

    Returns:
        A solution whose `run` lists what was `moved`, `dropped`, `added` and `held`. `by_moves`
            has what more or fewer moves would cost. Its bound is that of any sequence, not just of
            such repairs.

    Raises:
        InputError: If a frozen or pinned car is cancelled, or no sequence can keep the hard rules.
        TimeoutError: If no repair was found that does.
    """
    require_capacity(capacity, defer)
    if now is not None:
        if frozen:
            raise InputError("--now and --frozen both say which cars stay. Keep one.")
        frozen = begun_by(instance.clock, now)
    settings = _settings(time_limit, seed, threads)
    earlier, pins = as_solution(solution), pins if isinstance(pins, str) else _listed(pins)
    day = as_filled(instance, earlier)
    with catching_interrupt() as interrupt:
        deadline, holding = Deadline(settings.seconds, interrupt), None
        if defer:
            with deadline.lending(*REPAIRS.holding) as time:
                holding = _holding(
                    day, match(day, earlier, frozen, pins, 0), capacity, settings, time
                )
            earlier = replace(earlier, run=earlier.run | holding.record())
            day = as_filled(instance, earlier)

        def search(under_holds: Instance) -> Solution:
            job = _Repair(under_holds, earlier, frozen, pins, max_moves, settings, deadline)
            return job.result(is_planners=True, holding=holding)

        return keeping_holds(day, earlier, _places(earlier, frozen, pins), search)


def repair_within(
    instance: Instance,
    solution: Solution | Sequences,
    *,
    frozen: int = 0,
    pins: Iterable[int] = (),
    max_moves: int,
    time_limit: float,
    seed: int = 0,
    threads: int | None = None,
) -> Solution:
    """Repairs a line. All moves count against the limit, whether or not a rule forces them."""
    settings, earlier = _settings(time_limit, seed, threads), as_solution(solution)
    with catching_interrupt() as interrupt:
        deadline, pins = Deadline(settings.seconds, interrupt), list(pins)

        def search(day: Instance) -> Solution:
            return _Repair(day, earlier, frozen, pins, max_moves, settings, deadline).result(False)

        places = _places(earlier, frozen, pins)
        return keeping_holds(as_filled(instance, earlier), earlier, places, search)


def _places(earlier: Solution, frozen: int, pins: Iterable[int]) -> Ints:
    return pinned_places(len(next(iter(earlier.sequences.values()), ())), frozen, pins)


def _settings(time_limit: float, seed: int, threads: int | None) -> Settings:
    return Settings(
        method="auto", time_limit=time_limit, iterations=None, seed=seed, threads=threads
    )


def _listed(pins: Any) -> Any:
    """They are read twice. What is no list is refused later."""
    return list(pins) if isinstance(pins, Iterable) else pins


def _holding(
    day: Instance, matching: Matching, capacity: int | None, settings: Settings, deadline: Deadline
) -> Holding:
    change = matching.change
    fixed = dict(enumerate(range(change.frozen))) | dict(change.pins)
    pins = Pins(np.array([*fixed]), change.cars[:, [*fixed.values()]]) if fixed else None
    cars = (matching.cars[car] for car in fixed.values())
    staying = Counter(car.vehicle or car.name or SLOT for car in cars)
    search = Search(instance=day, settings=settings, pins=pins)
    return fewest_held(search, capacity, staying, deadline)


class _Repair:
    def __init__(
        self,
        day: Instance,
        earlier: Solution,
        frozen: int,
        pins: Iterable[int],
        max_moves: int | str,
        settings: Settings,
        deadline: Deadline,
    ) -> None:
        self._day, self._earlier, self._settings, self._deadline = day, earlier, settings, deadline
        self._record = settings.record()
        self._record |= {"method": "repair", "frozen": frozen, "max_moves": max_moves}
        most: Any = limits.CARS if max_moves == ALL else max_moves
        require_within("max_moves", most, 0, limits.CARS)
        self._matching, self._most = match(day, earlier, frozen, pins, most), most
        if not self._matching.change.old:
            raise InputError(
                "the earlier solution has none of this instance's cars. Use rcsp solve."
            )
        require_possible(day)
        require_room_behind_frozen(day, to_problem(day), self._matching)
        self._lines = NearLines(day, self._matching.change, settings.seed, deadline)
        self._forced: int | None = None  # None if the moves that mend a rule count like others

    def result(self, is_planners: bool, holding: Holding | None = None) -> Solution:
        """A planner's repair may make forced moves, and shows what other limits would cost."""
        day, lines, deadline = self._day, self._lines, self._deadline
        is_changed = is_under_changed_rules(day, lines.problem, self._matching)
        lines.compile(deadline)
        if lines.fewest_moves is None:
            if is_planners and (is_changed or holding):
                self._forced = forced_moves(lines.problem, self._matching.change, lines.aligner)
            lines.mend(self._share(REPAIRS.mending))
        self._search(REPAIRS.shown_moves if is_planners else ())
        free = self._free_solve(holding)
        if not (best := lines.best_within(self._limit(self._most))):
            raise self._nothing_found()
        order = lines.aligner.order(best.rows)
        record = self._record | _changes(self._matching, order) | self._account(is_planners)
        record = self._earlier.passing_on(record) | (holding.record() if holding else {})
        proof = f"{free.proof}; it covers every sequence, not just the repairs allowed"
        repaired = recounted(day, to_names(day, best.rows), free.proven, proof, record, deadline)
        matched = [self._matching.cars[car].vehicle for car in order]
        return replace(
            repaired,
            level_bounds=free.level_bounds,
            conditional_bounds=free.conditional_bounds,
            vehicles=matched if any(matched) else repaired.vehicles,
        )

    @property
    def _may_move_all(self) -> bool:
        return bool(self._most >= self._lines.aligner.staying)

    def _share(self, share: Share) -> Deadline:
        factor = REPAIRS.when_all_may_move if self._may_move_all else 1
        return self._deadline.share(share.fraction * factor)

    def _limit(self, moves: int) -> int:
        """Returns the moves in all, with those that are forced."""
        if self._forced is None:
            return moves
        return max(self._forced + moves, self._lines.fewest_moves or 0)

    def _search(self, shown: tuple[int, ...]) -> None:
        lines, limit = self._lines, self._limit(self._most)
        change = self._matching.change
        if limit <= REPAIRS.most_single_moves or change.surplus:
            lines.move_single_cars(limit, self._share(REPAIRS.single_cars))
        for moves in sorted({*shown, self._most}):
            share = REPAIRS.own_limit if moves == self._most else REPAIRS.other_limit
            if moves < lines.aligner.staying:
                lines.descend(self._limit(moves), self._settings.workers, self._share(share))

    def _free_solve(self, holding: Holding | None) -> Solution:
        day, lines = self._day, self._lines
        best = lines.best_within(day.cars)
        rows = best.rows if best else lines.nearest
        is_unmended = holding and not best and check(day, holding.line)
        search = Search(
            instance=day,
            settings=self._settings,
            start=holding.line if holding and is_unmended else to_names(day, rows),
            pins=pins_at(lines.pinned, rows),
        )
        with suppress(NothingFound):
            free = solved(search, False, self._deadline)
            lines.offer(to_numbers(day, free.sequences))
            return free
        raise self._nothing_found()

    def _nothing_found(self) -> NothingFound:
        problems = check(self._day, to_names(self._day, self._lines.nearest)).problems
        fix = "Give it more time, freeze fewer positions, or solve again."
        if (moves := self._lines.fewest_moves) is not None:
            fix = f"Allow more moves: {counted(moves, 'move')} would do."
        cause = " ".join([*problems[:1], fix])
        return NothingFound(f"found no repair that keeps the hard rules. {cause}")

    def _account(self, is_planners: bool) -> RunRecord:
        earlier, lines, change = self._earlier, self._lines, self._matching.change
        before = earlier.run.get("objective_when_saved", earlier.objective)
        record: RunRecord = {"earlier_objective": before}
        if change.pins:
            record["pins"] = [place + 1 for place, _ in change.pins]
        if self._forced is not None:
            record |= {"forced": self._forced, "mending": lines.fewest_moves or 0}
        limits_shown: dict[int | str, int] = {n: self._limit(n) for n in REPAIRS.shown_moves}
        rungs = [
            self._rung(label, lines.best_within(limit))
            for label, limit in (limits_shown | {ALL: self._day.cars}).items()
        ]
        record["free_objective"] = rungs[-1]["objective"]
        return record | {"by_moves": rungs} if is_planners else record

    def _rung(self, label: int | str, line: NearLine | None) -> dict[str, Any]:
        costs = line_costs(self._day, line.rows) if line else (None,)
        rung = {"max_moves": label, "moves": line and line.moves, "objective": costs[0]}
        return rung | {"ranks": list(costs)} if costs[1:] else rung


def _changes(matching: Matching, order: list[int]) -> RunRecord:
    now, old = {car: at for at, car in enumerate(order, start=1)}, matching.change.old
    pinned = {car for _, car in matching.change.pins}

    def entry(car: Car, to: int | None) -> CarChange:
        return {
            "vehicle": car.vehicle or None,
            "class": car.name or SLOT,
            "from": car.position,
            "to": to,
        }

    moved = out_of_order([car for car in order if car < old and car not in pinned])
    dropped = matching.gone + [matching.cars[car] for car in range(old) if car not in now]
    return {
        "moved": [entry(matching.cars[car], now[car]) for car in moved],
        "dropped": [entry(car, None) for car in sorted(dropped, key=lambda car: car.position or 0)],
        "added": [entry(matching.cars[car], now[car]) for car in order if car >= old],
    }
