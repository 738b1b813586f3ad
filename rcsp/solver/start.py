"""A first solution that keeps the hard rules, or the reason why there is none."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from heuristics.chain import Chain
from heuristics.construct.batching import in_batches
from heuristics.feasibility.breaches import breaches, restored
from instances.arrays.problem import to_names, to_numbers
from instances.errors import NothingFound
from instances.model.instance import Instance
from instances.model.pins import Pins
from instances.model.ranks import reweighed
from instances.model.rules import hard_rules, soft_rules, without
from instances.model.solution import Sequences, Solution
from instances.model.vehicles import vehicles_in_order
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.run import Run
from rcsp.solver.settings import DEFAULT_SECONDS
from rcsp_model.milp.size import is_buildable, seconds_to_load
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline, Share
from rcsp_runtime.errors import InputError, listed
from validation.rules import hard_checks

_QUICK_ROUNDS, _PATIENT_ROUNDS = 3, 30
_FIRST_EFFORT = 60  # of the beam. Each patient turn doubles it
_PATIENT_TURNS = 10  # before CP-SAT is asked
_HARDER_EACH_TURN = 1.25
_BREACHES_SHOWN = 2


def offer_feasible_start(run: Run, wanted: Ints | None) -> None:
    """`wanted`, made feasible; without it, the better of full batches and a greedy line."""
    problem, rng, tried = run.problem, np.random.default_rng(run.settings.seed), []
    for start in _starts(run, wanted, rng):
        quick = Deadline(PARAMETERS.quick_restoring_seconds, run.deadline.interrupt)
        rounds = _QUICK_ROUNDS if start is wanted else _rounds_after_beam(run)
        line, is_feasible = restored(problem, start, rng, quick, rounds)
        tried.append(line)
        if is_feasible:
            run.offer(Chain(problem, line, rng).best())
            if wanted is not None:
                return
    if not run.has_solution:
        run.report("looking for a feasible sequence")
        run.offer(Chain(problem, _sought(run, tried, rng), rng).best())


def built_line(run: Run, share: Share, effort: float | None, rng: np.random.Generator) -> Ints:
    """The beam's best. A run by iterations gives it the `effort`, and any other its share too."""
    deadline = run.deadline if run.settings.rounds else run.deadline.share(*share)
    line = run.greedy.look_ahead.best_line(effort, deadline, keeps_time=not run.settings.rounds)
    return run.greedy.mended(line, rng, run.deadline)


def _starts(run: Run, wanted: Ints | None, rng: np.random.Generator) -> Iterator[Ints]:
    if wanted is not None:
        yield wanted
    has_many_kinds = run.greedy.has_many_kinds
    # With many kinds, full batches are far from keeping hard ratios, and take long to mend.
    if not (has_many_kinds and run.problem.outline().ratios):
        yield in_batches(run.problem, rng)
    if has_many_kinds:
        yield built_line(run, PARAMETERS.greedy, _FIRST_EFFORT, rng)
    else:
        yield run.greedy.best(rng, run.deadline.share(*PARAMETERS.greedy))


def _sought(run: Run, tried: list[Ints], rng: np.random.Generator) -> Ints:
    """Restoring takes turns with ever better constructions, and then CP-SAT is asked.

    If its model is too large, the search has all the time.
    """
    problem, bare = run.problem, _hard_rules_alone(run.instance)
    time = run.deadline.share(at_most=DEFAULT_SECONDS) if run.settings.rounds else run.deadline
    has_solver = is_buildable(bare, "strong") and seconds_to_load(bare, "strong") < time.left / 2
    patient = time.share(*PARAMETERS.patient_restoring) if has_solver else time
    nearest, turn = min(tried, key=lambda line: breaches(problem, line)), 0
    while not patient.passed and (turn < _PATIENT_TURNS or not has_solver):
        turn += 1
        mending = patient if run.settings.rounds else patient.share(*PARAMETERS.restoring_turn)
        rounds = turn - 1 if run.greedy.has_many_kinds else _PATIENT_ROUNDS
        nearest, is_feasible = restored(problem, nearest, rng, mending, rounds)
        if is_feasible:
            return nearest
        run.greedy.look_ahead.harden(_HARDER_EACH_TURN)
        effort = _FIRST_EFFORT * 2 ** min(turn, _PATIENT_TURNS if run.greedy.has_many_kinds else 0)
        building = patient if run.settings.rounds else patient.share(*PARAMETERS.restoring_turn)
        line = run.greedy.look_ahead.best_line(effort, building, keeps_time=False)
        line = run.greedy.mended(line, rng, patient)
        line, is_feasible = restored(problem, line, rng, patient, _rounds_after_beam(run))
        if is_feasible:
            return line
        nearest = min(nearest, line, key=lambda each: breaches(problem, each))
    return to_numbers(run.instance, solver_start(run.instance, nearest, time, run.pins))


def _rounds_after_beam(run: Run) -> int:
    """Among many kinds, a round of restoring takes as long as a beam, and mends less."""
    return 1 if run.greedy.has_many_kinds else _QUICK_ROUNDS


def _hard_rules_alone(instance: Instance) -> Instance:
    bare = reweighed(without(instance, soft_rules(instance)), lambda *_: 0)
    if any(rule.reads_options for rule in hard_rules(instance)):
        return bare
    plain = [dict(each, options=()) for each in bare.classes]
    return bare.replace(options=[], classes=plain, previous=(), following=())


def solver_start(
    instance: Instance,
    nearest: Ints,
    deadline: Deadline,
    pins: Pins | None,
    keep_layout: bool = False,
) -> Sequences:
    """Ask CP-SAT for any sequences that keep the rules. `nearest` is the search's best attempt."""
    line, bare = to_names(instance, nearest), _hard_rules_alone(instance)
    what = "fill of this layout" if keep_layout else "sequence"
    if is_buildable(bare, "strong") and not deadline.passed:
        with deadline.paused():  # on a slow disk these imports could use up the whole limit
            from rcsp_model import solving
            from rcsp_model.milp import assignment, formulations
            from rcsp_model.solvers.program import Infeasible

        model = formulations.build(bare, "strong", pins=pins)
        if keep_layout:
            assignment.pin_layout(model, line)
        try:
            if found := solving.solve_model(model, "cpsat", deadline, 1, 0).sequences:
                return found
        except Infeasible:
            kept = [r.words for r in hard_rules(instance) if r.binds_slots or not keep_layout]
            rules = _together(instance, [*kept, pins.words] if pins else kept)
            way = "solve again for this order" if keep_layout else "change the cars"
            raise InputError(
                f"no {what} can keep {rules}, as CP-SAT has proven. {_breaches(instance, nearest)} "
                f"Relax a rule, or {way}."
            ) from None
    if deadline.interrupt.is_set():
        raise KeyboardInterrupt
    broken = list(_places_in_breach(instance, nearest))
    broken += [pins.words] if pins and not pins.are_kept(nearest) else []
    failure = NothingFound(
        f"found no {what} that keeps {_together(instance, broken)}, though there may be one. "
        f"{_breaches(instance, nearest)} Give it more time, or relax a rule."
    )
    failure.nearest = line
    raise failure


def _together(instance: Instance, rules: list[str]) -> str:
    in_plans = " in every plan" if len(instance.plans) > 1 else ""
    return " together with ".join(dict.fromkeys(rules)) + in_plans


def _places_in_breach(instance: Instance, line: Ints) -> dict[str, list[int]]:
    """By the words of each rule that it breaks."""
    places = defaultdict(list)
    for each in hard_checks(instance):
        for place, words in each.marks(line):
            places[words].append(place)
    return places


def _breaches(instance: Instance, nearest: Ints) -> str:
    """The first few breaches of each rule, and the vehicles."""
    sentences = ["In the nearest line that was found:"]
    for each in hard_checks(instance):
        found = list(each.explain(nearest))
        sentences += found[:_BREACHES_SHOWN]
        if len(found) > _BREACHES_SHOWN:
            sentences.append(f"There are {len(found) - _BREACHES_SHOWN:,} more of this kind.")
    if vehicles := vehicles_in_order(instance, Solution(to_names(instance, nearest))):
        for words, places in _places_in_breach(instance, nearest).items():
            if named := [vehicles[place] for place in places if vehicles[place]]:
                sentences.append(f"The vehicles that break {words} are {listed(named)}.")
    return " ".join(sentences)
