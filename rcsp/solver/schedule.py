"""How each method shares its budget among search, bounds and the exact solver."""

import logging
import math
from collections.abc import Callable
from functools import partial
from itertools import islice

import numpy as np

from heuristics import tuning
from heuristics.chain import Chain
from heuristics.construct.look_ahead.stages import lines_in_stages
from heuristics.feasibility.escalation import restored
from heuristics.kernel.cooling import heavy_tiers
from heuristics.kernel.state import Candidate
from heuristics.methods.annealing import SWEEPS_PER_ITERATION, Annealer
from heuristics.methods.ants import ant_colony
from heuristics.methods.grasp import grasp
from heuristics.methods.local_search import ShortAnneal
from heuristics.methods.published.descent import PublishedDescent
from heuristics.methods.team import LocalSearch, Team
from heuristics.methods.vns import vns
from instances.model.instance import Instance
from instances.model.protocol import Protocol
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.prover import Prover
from rcsp.solver.run import Run
from rcsp.solver.start import built_line
from rcsp_model.milp.size import coefficients, seconds_to_load
from rcsp_runtime.arrays import Ints
from rcsp_runtime.budget import Budget
from rcsp_runtime.deadline import Deadline


def auto(run: Run, team: Team, prover: Prover, initial: Ints | None) -> None:
    """Anneal briefly, bound, call the exact solver if the instance is small, then anneal long."""
    annealer, budget, warm = Annealer(team, run.goal), run.budget, initial is not None

    def anneal(part: Budget, warm: bool, start: Ints | None = None) -> float:
        start, least = _best_or_greedy(run, team) if start is None else start, math.inf
        for candidate in annealer.anneal(start, part.unless(run.over), warm):
            run.iterations = math.ceil(annealer.sweeps_done / SWEEPS_PER_ITERATION)
            run.offer(candidate)
            prover.follow_search()
            least = min(least, candidate.cost)
        return least

    # A line that the beam has built is kept warm until the pilot shows what annealing makes of it.
    is_built, built_cost, clock = run.greedy.has_many_kinds and not warm, run.best.cost, Deadline()
    anneal(budget.share(*PARAMETERS.pilot), warm or is_built)
    pace = annealer.sweeps_done / clock.elapsed
    is_provable = is_small(run.instance) and budget.seconds >= PARAMETERS.least_exact_seconds
    builds = is_built and _building_pays(run, built_cost, budget.work_in_reach(pace))
    # On such a day the bounds are weak, unless they have a heavy tier to themselves.
    is_brief = builds and not heavy_tiers(run.problem)
    prover.bound(wait=is_provable, is_brief=is_brief)
    if is_provable and not run.finished:
        _prove(run, run.deadline.share(at_most=PARAMETERS.proof.of(budget.seconds)))
    if builds and not run.finished:
        if is_brief:
            _learn_meanwhile(run, prover)
        share = PARAMETERS.building_alone if is_brief else PARAMETERS.building
        anneal(budget, True, _rebuilt(run, team, built_cost, budget.share(*share)))
    elif run.problem.has_walks:
        _with_patterns(run, annealer, partial(anneal, warm=warm))
    else:
        trial = PARAMETERS.pilot.at_most * PARAMETERS.trial_growth
        while not run.finished and trial < PARAMETERS.trial.of(budget.seconds):
            anneal(budget.share(at_most=trial), warm)
            trial *= PARAMETERS.trial_growth
        if not run.finished:
            anneal(budget, warm)
    if not run.deadline.passed:  # the rest would have changed nothing
        run.iterations = run.settings.rounds or run.iterations


def _with_patterns(run: Run, annealer: Annealer, anneal: Callable[..., float]) -> None:
    """Try both ways briefly, and go on in the better. Where there are tiers, those do the trading.

    Full batches that are never given up may win, or a line that trades them for gains in patterns.
    """
    if not (run.finished or heavy_tiers(run.problem)):
        start, annealer.is_trading = run.best.sequences, True
        traded = anneal(run.budget.share(*PARAMETERS.either_way), start=start)
        annealer.is_trading = False
        start = start if run.in_full_batches is None else run.in_full_batches
        annealer.is_trading = traded < anneal(run.budget.share(*PARAMETERS.either_way), start=start)
    if not run.finished:
        anneal(run.budget)


def _building_pays(run: Run, built_cost: float, sweeps: float) -> bool:
    """Whether a wider beam pays. It does not if a brief anneal gained much on the first line."""
    return run.best.cost > PARAMETERS.kept_by_pilot * built_cost and run.greedy.beats_annealing(
        sweeps
    )


def _learn_meanwhile(run: Run, prover: Prover) -> None:
    """Teach the beam while the bounds have their thread, so that all threads can then build."""
    beam = run.greedy.look_ahead
    while prover.is_busy and not run.finished:
        beam.lesson(tuning.Learning.NARROW, beam.empty, run.deadline)
    prover.go_on_if_it_pays()


def _rebuilt(run: Run, team: Team, built_cost: float, budget: Budget) -> Ints | None:
    """A line from a wider beam, if it beats the first line as that was built.

    It need not beat the best so far, which has been annealed already and has little left to gain.
    """

    def judge(line: Ints, rng: np.random.Generator) -> tuple[float, Ints]:
        line, is_valid = restored(run.problem, line, rng, run.deadline)
        return Chain(run.problem, line, rng).cost if is_valid else math.inf, line

    sweeps, beam = budget.spend(), run.greedy.look_ahead
    effort = None if sweeps is None else max(PARAMETERS.effort_per_sweep * sweeps, 1)
    time, cost = budget.deadline.unless(run.over), math.inf
    for cost, line in lines_in_stages(beam, lambda: team.rngs, team.each, judge, effort, time):
        if math.isfinite(cost):
            run.offer(Candidate(cost, line))
    return line if cost < built_cost else None


def _offer_built(run: Run, team: Team, budget: Budget, effort: float | None) -> None:
    """Offers the beam's line, if its breaches can be mended."""
    rng = team.rngs[0]
    line, is_valid = restored(run.problem, built_line(run, budget, effort), rng, run.deadline)
    if is_valid:
        run.offer(Chain(run.problem, line, rng).best())


def metaheuristic(run: Run, team: Team, prover: Prover, initial: Ints | None) -> None:
    """GRASP, VNS or ants. Iterate until the budget ends, and begin the bounds early on."""
    protocol = run.settings.protocol
    if run.greedy.has_many_kinds and initial is None:
        effort = PARAMETERS.learning_effort if run.budget.repeats else None
        _offer_built(run, team, run.budget.share(*PARAMETERS.learning), effort)
        initial = run.best.sequences
    feasible = run.best.sequences if run.problem.rules else None
    local_search: LocalSearch = ShortAnneal(run.problem, run.goal, run.greedy, feasible)
    if protocol:
        local_search = PublishedDescent(run.problem, protocol, run.settings.seed)
    if run.settings.method == "grasp":
        candidates = grasp(team, run.greedy, local_search, initial, (protocol or Protocol).alpha)
    elif run.settings.method == "aco":
        candidates = ant_colony(team, run.greedy, local_search, initial)
    else:
        candidates = vns(team, run.greedy, local_search, initial)
    pilot, bounded = run.deadline.share(*PARAMETERS.pilot), bool(protocol)
    for candidate in islice(candidates, run.settings.rounds):
        run.iterations += not run.deadline.passed
        run.offer(candidate)
        if not bounded and (pilot.passed or run.iterations == run.settings.rounds):
            prover.bound()
            bounded = True
        if run.finished:
            break


def exact(run: Run, team: Team, prover: Prover, initial: Ints | None) -> None:
    """Give the solver a start and the bounds, then the time that fixing leaves."""
    start = _best_or_greedy(run, team)
    budget = run.budget.share(*PARAMETERS.exact_start)
    for candidate in Annealer(team, run.goal).anneal(start, budget, initial is not None):
        run.offer(candidate)
    if run.settings.formulation == "strong":
        prover.bound(wait=True)
        prover.fix_arcs(run.deadline.share(*PARAMETERS.fixing), run.settings.workers)
    if run.finished:
        return
    if (seconds := seconds_to_load(run.instance, run.settings.formulation)) < run.deadline.left:
        _prove(run, run.deadline)
    else:
        logging.getLogger("rcsp").warning(
            "The solver did not run: building its model takes about %d s. Give it more time.",
            math.ceil(seconds),
        )


def is_small(instance: Instance) -> bool:
    """Whether the exact solver has a fair chance. On anything larger, searching pays better."""
    return (
        instance.cars <= PARAMETERS.exact_cars
        and len(instance.plans) <= PARAMETERS.exact_plans
        and coefficients(instance, "strong") <= PARAMETERS.exact_coefficients
    )


def _best_or_greedy(run: Run, team: Team) -> Ints:
    if run.has_solution:
        return run.best.sequences
    return run.greedy.best(team.rngs[0], team.deadline)


def _prove(run: Run, deadline: Deadline) -> None:
    run.report("proving")
    from rcsp_model import solving  # slow to import

    settings = run.settings
    model = solving.build_for_proof(
        run.instance, settings.formulation, run.bound, run.named_best(), run.pins
    )
    answer = solving.solve_model(model, settings.solver, deadline, settings.workers, settings.seed)
    if answer.sequences and not run.budget.repeats:  # what a solver finds depends on the clock
        run.offer_named(answer.sequences)
    proof = f"{solving.SOLVERS[settings.solver]} on the {settings.formulation} model"
    run.offer_exact_bounds(answer.proven, proof)
