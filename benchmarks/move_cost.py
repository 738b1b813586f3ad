"""The time that the kernel spends on one move, for lines of several sizes."""

import numpy as np

import rcsp
from heuristics.chain import Chain
from heuristics.construct.utilisation import construct
from heuristics.warm_up import compile_search
from instances.arrays.problem import to_problem
from rcsp_runtime.deadline import Deadline

CASES = (
    (350, 11, "windows"),
    (350, 11, "excess"),
    (400, 110, "windows"),
    (400, 110, "excess"),
    (4000, 11, "windows"),
)
SECONDS = 2


def main() -> None:
    """Each figure is over a whole anneal, applying the accepted moves included."""
    print("| cars | plans | measure | ns per move evaluated |\n| --: | --: | --- | --: |")
    for cars, plans, measure in CASES:
        problem = to_problem(rcsp.generate(cars, plans=plans - 1).replace(measure=measure))
        compile_search(problem)
        rng = np.random.default_rng(0)
        chain = Chain(problem, construct(problem, 0, rng, Deadline()), rng)
        clock = Deadline(SECONDS)
        chain.cool((0, 1), None, -1, clock)
        print(
            f"| {cars} | {plans} | {measure} | {1e9 * clock.elapsed / chain.moves_evaluated:.1f} |"
        )


if __name__ == "__main__":
    main()
