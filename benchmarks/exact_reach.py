"""Which certified instances each solver proves on each formulation, with one thread."""

import sys
from itertools import product

import rcsp
from instances.examples import certified

PAIRS = list(product(("cpsat", "highs"), ("strong", "published")))


def main() -> None:
    """The argument is the time limit. A cell is the seconds to a proof, or the bound reached."""
    print("| instance | optimum | " + " | ".join(f"{s}, {f}" for s, f in PAIRS) + " |")
    print("| --- |" + " --: |" * (1 + len(PAIRS)))
    for instance, value in certified():
        cells = []
        for solver, formulation in PAIRS:
            found = rcsp.solve(
                instance,
                "exact",
                solver=solver,
                formulation=formulation,
                threads=1,
                time_limit=float(sys.argv[1]),
            )
            proven = f"{found.run['seconds']:.1f} s" + ("" if "model" in found.proof else "*")
            cells.append(proven if found.status == "optimal" else f"≥ {found.lower_bound}")
        print(f"| {instance.name} | {value} | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
