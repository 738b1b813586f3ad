"""Do the pheromone trails help? The panel with and without them, side by side on two cores."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import rcsp
from heuristics import tuning
from heuristics.construct.greedy import Greedy
from heuristics.methods.ants import ant_colony
from heuristics.methods.local_search import ShortAnneal
from heuristics.methods.team import Team
from heuristics.warm_up import compile_search
from instances.arrays.problem import Problem, to_problem
from rcsp_runtime.deadline import Deadline
from validation.catalogue import PANEL

SECONDS = 10


def best_cost(problem: Problem, evaporation: float) -> float:
    """One thread, seed 0, and no time spent on bounds."""
    with Team(problem, Deadline(SECONDS), threads=1, seed=0) as team:
        greedy = Greedy(problem)
        ants = ant_colony(
            team, greedy, ShortAnneal(problem, lambda _: 0, greedy), None, evaporation
        )
        return next(best.cost for best in ants if team.deadline.passed)


def main() -> None:
    """Print CSV. Without evaporation the trails stay level, and so say nothing."""
    print("instance,with trails,without")
    for name in PANEL:
        problem = to_problem(rcsp.benchmark(name))
        compile_search(problem)
        with ThreadPoolExecutor(2) as pool:
            print(
                name,
                *pool.map(partial(best_cost, problem), (tuning.Ants.EVAPORATION, 0.0)),
                sep=",",
                flush=True,
            )


if __name__ == "__main__":
    main()
