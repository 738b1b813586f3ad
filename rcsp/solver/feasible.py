"""The last steps to a line that keeps the hard rules, or to the reason why there is none.

`heuristics/feasibility/escalation.py` has the quick ones. Where those fail, restoring takes turns
with ever wider beams. Then CP-SAT is asked, which may also prove that there is no such line.
"""

from collections import defaultdict

import numpy as np

from heuristics import tuning
from heuristics.feasibility.breaches import breaches
from heuristics.feasibility.escalation import restored
from instances.arrays.problem import to_names, to_numbers, to_problem
from instances.errors import Infeasible, NothingFound
from instances.model.instance import Instance
from instances.model.pins import Pins, pins_at
from instances.model.ranks import reweighed
from instances.model.records import naming_plan
from instances.model.rules import hard_rules, soft_rules, without
from instances.model.rules.patterns import HardPatterns
from instances.model.solution import Sequences, Solution
from instances.model.vehicles import vehicles_in_order
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.run import Run
from rcsp.solver.settings import DEFAULT_SECONDS
from rcsp_model.milp.size import is_buildable, seconds_to_load
from rcsp_model.rules import model_of
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.errors import listed
from validation.rules import hard_checks

_BREACHES_SHOWN = 2


def feasible_line(run: Run, tried: list[Ints], rng: np.random.Generator) -> Ints:
    """Returns a valid line, where none of those `tried` is. Raises `Infeasible` or `NothingFound`.

    If CP-SAT's model is too large, the search has all the time.
    """
    _require_possible_walks(run, tried[-1])
    problem, bare, beam = run.problem, hard_rules_alone(run.instance), run.greedy.look_ahead
    time = run.deadline.share(at_most=DEFAULT_SECONDS) if run.budget.repeats else run.deadline
    has_solver = is_buildable(bare, "strong") and seconds_to_load(bare, "strong") < time.left / 2
    patient = time.share(*PARAMETERS.patient_restoring) if has_solver else time

    def one_turn() -> Deadline:
        return patient if run.budget.repeats else patient.share(*PARAMETERS.restoring_turn)

    nearest, turn = min(tried, key=lambda line: breaches(problem, line)), 0
    while not patient.passed and (turn < PARAMETERS.patient_turns or not has_solver):
        turn += 1
        rounds = turn - 1 if run.greedy.has_many_kinds else PARAMETERS.patient_rounds
        nearest, is_feasible = restored(problem, nearest, rng, one_turn(), rounds=rounds)
        if is_feasible:
            return nearest
        beam.harden(PARAMETERS.harder_each_turn)
        effort = PARAMETERS.first_effort * 2 ** min(
            turn, PARAMETERS.patient_turns if run.greedy.has_many_kinds else 0
        )
        line = beam.best_line(effort, one_turn(), keeps_time=False)
        line, is_feasible = restored(problem, line, rng, patient, rounds=rounds_after_beam(run))
        if is_feasible:
            return line
        nearest = min(nearest, line, key=lambda each: breaches(problem, each))
    return to_numbers(run.instance, _from_solver(run.instance, nearest, time, run.pins))


def _require_possible_walks(run: Run, nearest: Ints) -> None:
    """Refuse a hard pattern whose own floor is above 0."""
    for rule in (each for each in run.problem.rules if isinstance(each, HardPatterns)):
        if (floors := model_of(rule).floor(run.problem)).any():
            plan = naming_plan(run.instance, int(floors.argmax()), "of")
            failure = Infeasible(
                f"no sequence can keep {rule.words}: no order of the cars{plan} does, even without "
                "the other rules. Change the cars, or make the rule soft."
            )
            failure.nearest = to_names(run.instance, nearest)
            raise failure


def feasible_fill(
    instance: Instance, line: Ints, pinned: Ints, rng: np.random.Generator, deadline: Deadline
) -> Ints:
    """Returns the line with valid fills. Raises `Infeasible` or `NothingFound`."""
    line, is_feasible = nearest_fill(instance, line, pinned, rng, deadline)
    if is_feasible:
        return line
    return to_numbers(instance, _from_solver(instance, line, deadline, pins_at(pinned, line), True))


def nearest_fill(
    instance: Instance, line: Ints, pinned: Ints, rng: np.random.Generator, deadline: Deadline
) -> tuple[Ints, bool]:
    """Returns the line with fills of few breaches, and whether they have none."""
    problem, seconds = to_problem(instance), PARAMETERS.quick_restoring_seconds
    return restored(
        problem,
        line,
        rng,
        deadline,
        pinned=pinned,
        rounds=PARAMETERS.patient_rounds,
        seconds=seconds,
    )


def rounds_after_beam(run: Run) -> int:
    """Among many kinds, a round of restoring takes as long as a beam, and mends less."""
    return 1 if run.greedy.has_many_kinds else tuning.Restoring.QUICK_ROUNDS


def hard_rules_alone(instance: Instance) -> Instance:
    """Returns an instance in which every line that keeps the hard rules costs nothing."""
    bare = reweighed(without(instance, soft_rules(instance)), lambda *_: 0)
    if any(rule.reads_options for rule in hard_rules(instance)):
        return bare
    plain = [dict(each, options=()) for each in bare.classes]
    return bare.replace(options=[], classes=plain, previous=(), following=())


def _from_solver(
    instance: Instance,
    nearest: Ints,
    deadline: Deadline,
    pins: Pins | None,
    keep_layout: bool = False,
) -> Sequences:
    """Ask CP-SAT for any sequences that keep the rules. `nearest` is the search's best attempt."""
    line, bare = to_names(instance, nearest), hard_rules_alone(instance)
    what = "fill of this layout" if keep_layout else "sequence"
    if is_buildable(bare, "strong") and not deadline.passed:
        with deadline.paused():  # on a slow disk these imports could use up the whole limit
            from rcsp_model import solving
            from rcsp_model.milp import assignment, formulations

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
            proven = Infeasible(
                f"no {what} can keep {rules}, as CP-SAT has proven. {_breaches(instance, nearest)} "
                f"Relax a rule, or {way}."
            )
            proven.nearest = line
            raise proven from None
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
