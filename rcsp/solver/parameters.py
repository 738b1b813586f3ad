"""How a run shares out its budget, and how far it goes with each step.

`heuristics/tuning.py` and `rcsp_model/tuning.py` have the numbers of the search and of the bounds.
"""

from dataclasses import dataclass

from rcsp_runtime.deadline import Share


@dataclass(frozen=True)
class Parameters:
    """A share is of the time that is left when its step begins."""

    # The start.
    few_cells: int = 5_000_000  # sequences x cars x options; trying them beats loading the kernels
    miniature: Share = Share(0.25, 20.0)  # a dozen cars are solved soon or never
    greedy: Share = Share(0.1)  # it is cut short only on huge lines
    first_beam: Share = Share(0.1, 1.2)  # so that a long run has a line as early as a short one
    building: Share = Share(0.6)  # where the beam beats annealing, which then only polishes
    building_alone: Share = Share(0.9)  # ... and where no heavy tier needs annealing first
    quick_restoring_seconds: float = 2.0  # even with no time left, as a run must return a line
    patient_restoring: Share = Share(0.4)  # the rest is for CP-SAT, which may prove that none is
    learning: Share = Share(0.25)  # for the beam, before GRASP, VNS or the ants use it
    restoring_turn: Share = Share(0.25)
    first_effort: int = 60  # of the beam. Each patient turn doubles it
    patient_rounds: int = 30  # of the anneal on breaches, in each turn
    patient_turns: int = 10  # before CP-SAT is asked
    harder_each_turn: float = 1.25  # the hard options' pull in the beam
    kept_by_pilot: float = 0.67  # of the beam's cost; below it, annealing pays better
    effort_per_sweep: float = 0.5  # a line of the beam takes as long as two sweeps
    learning_effort: int = 200  # in place of `learning`, in a run by iterations
    # The search.
    pilot: Share = Share(0.03, 0.3)  # settles easy instances before any bound is begun
    trial: Share = Share(0.1)  # shorter anneals go first, and may meet the bound early
    either_way: Share = Share(0.15)  # with patterns: an anneal that trades, and one that does not
    trial_growth: int = 8  # so that all trials together take little longer than the last
    aligning: float = 0.03  # of the time taken, on top of it: aligned fills are only a courtesy
    least_aligning_seconds: float = 0.05  # enough for a day of a few hundred cars
    # The bounds.
    bound: Share = Share(0.15)  # all that the search ever waits for
    bound_with_rules: float = 0.4  # of that, as such a search is far from done at the end
    untimed_bound_seconds: float = 3.0  # a run by iterations has no time to take a share of
    bound_beside: Share = Share(0.95)  # so that the last certificate is ready when the search ends
    brief_bound: Share = Share(0.05, 3.0)  # where the beam needs every thread
    paying_bound: float = 0.6  # of the best line's cost; after a brief one below that, it ends
    stall: Share = Share(0.15, 3.0)  # of the whole run; after it, fixing arcs pays better
    fixing_beside: Share = Share(0.3)  # what it has not closed by then, it rarely does
    least_fixing_seconds: float = 6.5  # ... but most proofs take up to so long
    levels_settled: tuple[float, ...] = (0.3, 0.85)  # of the run; the anneal leaves a level then
    report_bound_seconds: float = 3.0  # a page is waited for
    large_day_cells: int = 30_000  # cars x options
    # The exact solver.
    exact_start: Share = Share(0.05, 1.0)  # a good hint shortens the proof
    fixing: Share = Share(0.7)  # with one plan, it proves more than the MILP does
    proof: Share = Share(0.8)  # in `auto`, the rest is for the search if the proof fails
    least_exact_seconds: float = 2.0  # with less, importing the solver takes most of it
    exact_cars: int = 30  # up to here, `auto` gives the solver a chance
    exact_plans: int = 20  # likewise
    exact_coefficients: int = 200_000  # likewise
    # A user's model.
    unaided_sequences: int = 1000  # with so few, the solver is done before a kernel is loaded
    model_bound: Share = Share(0.2, 10.0)
    model_start: Share = Share(0.3, 20.0)
    short_model_start: Share = Share(0.2, 1.0)
    model_branching: Share = Share(0.6)
    # Every fleet order.
    table_seconds: float = 5.0  # the work allowed for exact costs, where those were asked for
    quick_table_seconds: float = 0.25  # ... and where they only come with something else
    probes: tuple[float, ...] = (0.04, 0.05, 0.1, 0.2)  # until no order fails
    guarantee_main: float = 0.94
    guarantee_at_once: float = 0.98  # where the main search comes first
    mending: tuple[float, ...] = (0.4, 0.6, 1.0)  # while some order fails
    robust_search: float = 0.85
    listed_orders: int = 1_000_000  # more can only be sampled
    worst_if_quick: tuple[float, int] = (0.08, 13)  # a plain solve's share, and the rounds after
    worst_if_slow: tuple[float, int] = (0.9, 1)
    min_max: Share = Share(0.6)
    robust_table: Share = Share(0.03, 5.0)  # of the whole run, for each layout
    robust_bound: float = 0.8  # the rest is for the bound on the instance's own objective
    mean_scenarios: int = 32  # the kernels take plans 16 to a vector
    mean_scenarios_with_rules: int = 12  # a rule asks each plan by itself
    worst_scenarios: int = 16  # one vector
    judging_samples: int = 32  # where the table is out of reach, beside the corners
    first_corners: int = 4  # the first extra plans
    joining_per_round: int = 2  # failing or dear orders
    scenario_weights: int = 48  # in all; a finer scale would only cool the search more
    joining_weight: float = 0.1  # a share of all weights
    near_worst: float = 0.2  # of the way down to the mean; dearer orders may join
    bounding_scenarios: int = 6  # for the bound on the worst order
    # The recourse.
    fill_table_seconds: float = 2.0
    resize: Share = Share(0.3)  # placing a few slots takes few rounds
    refill: Share = Share(0.3)  # fills settle fast; proving or comparing them takes longer
    seconds_per_repair: float = 2.0  # for each number of moves that a fill tries
    fill_sweeps: tuple[int, ...] = (
        100,
        1_000,
        10_000,
    )  # one anneal of each length, while time lasts


PARAMETERS = Parameters()


@dataclass(frozen=True)
class Shadows:
    """How dropouts become light terms. `rcsp/dropouts/shadows.py` has the method."""

    plain: Share = Share(0.08)  # for a search without dropouts, as a bound and for comparison
    scales: tuple[int, ...] = (1000, 100, 10, 1)  # of all weights; the first that fits is taken
    depth: int = 2  # how much longer a ratio's windows get
    risky: float = 2.0  # times the mean rate, from which a car is risky
    crowding: float = 0.4  # of their extra rate: the weight of a ratio that counts risky cars too
    most_units: int = 4  # how many times a risky car counts in a pattern's shadow
    most_states: int = 1500  # of such a shadow
    merging: float = 0.2  # of a limit: the cars too many, if a single car between batches goes
    spare: float = 0.4  # of a short batch's expected cost: what a batch with no car to spare pays


SHADOWS = Shadows()


@dataclass(frozen=True)
class Decisions:
    """How `--defer` and `explain` share out their time."""

    holding: Share = Share(0.5)  # at most; the search for the day that is left has the rest
    each_holding: Share = Share(0.25)  # for a line, once some cars are chosen
    least_try_seconds: float = 2.0  # for that, even beyond the time limit
    most_choices: int = 3000  # of cars to hold on a small day, which are then all tried
    breaches_per_culprit: int = 4  # a car that is held mends about so many
    explain_seconds: float = 22.0  # so that reading and reporting leave it within half a minute
    first_line: Share = Share(0.3)  # to learn whether there is any line
    conflict: Share = Share(0.55)  # the rest is for the remedies
    best_line: Share = Share(0.25)  # with all rules, before any is left out


DECISIONS = Decisions()


@dataclass(frozen=True)
class Repairs:
    """How a repair shares out its time. The free solve has what is left."""

    shown_moves: tuple[int, ...] = (5, 20, 100)  # limits whose cost it shows, beside all moves
    holding: Share = Share(0.4)
    mending: Share = Share(0.3)  # where a hard rule has changed
    waiting: Share = Share(0.6)  # of that, for the compiled search
    mending_singly: Share = Share(0.5)  # of the rest, if there is a valid line by then
    single_cars: Share = Share(0.25)
    most_single_moves: int = 30  # beyond those, single cars gain too slowly
    own_limit: Share = Share(0.4)  # for the descents under the limit that was asked for
    other_limit: Share = Share(0.12)  # ... and under each of the others
    when_all_may_move: float = 0.25  # of each of these shares
    refill: Share = Share(0.3)  # where the plans have changed
    least_refill_seconds: float = 0.1  # likewise
    refill_sweeps: int = 300  # likewise


REPAIRS = Repairs()
