"""`bench`."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from instances.model.instance import Instance
from instances.model.protocol import Protocol
from rcsp._reading import notify
from rcsp.experiments.duels import duels
from rcsp.experiments.experiment import Target, collect, configurations, own_methods
from rcsp.experiments.running import Experiment
from rcsp.own.calling import Method
from rcsp_runtime.errors import require_one_of


def bench(
    instances: Target | Iterable[Target],
    methods: str | Method | Iterable[str | Method] = "auto",
    *,
    seeds: int = 1,
    time_limit: float | Iterable[float] | None = None,
    iterations: int | None = None,
    threads: int = 1,
    variant: str = "fleets",
    robust: str | Iterable[str] | None = None,
    formulation: str = "strong",
    warm_start: str | None = None,
    protocol: str | Protocol | None = None,
    folder: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> list[dict[str, Any]]:
    """Run every method on every instance, for each time limit, robust aim and seed.

    Args:
        instances: Instances, benchmark names or groups, files or folders.
        methods: "auto", "grasp", "vns", "aco", "cpsat" or "highs". Or your own, as for `solve`; a
            `functools.partial` gives a function its parameters.
        seeds: Run the seeds from 0 to one less than this.
        time_limit: Seconds for a run, or several such limits. By default, 10.
        iterations: In place of a time limit.
        threads: For each run.
        variant: "fleets", "classic" or "fitness".
        robust: Any of "mean", "worst" and "none". With "none", a plain solve's orders are priced.
        formulation: "strong" or "published", for the solvers.
        warm_start: As for `solve`.
        protocol: As for `solve`.
        folder: Keeps each run and `runs.csv`, so that the same call resumes. `rcsp bench-report`
            reads it.
        jobs: So many runs at once, in processes of their own. A script then needs the guard
            `if __name__ == "__main__"`, and a function must be importable. By default, none.
        scheduler: The address of a Dask cluster.

    Returns:
        A plain dict for each run, as `pandas.DataFrame` takes them. `value` and `bound` are under
            the run's own `aim`. A run that failed has an `error`.

    Raises:
        InputError: If an argument is faulty.
    """
    if protocol is not None and not isinstance(protocol, Protocol):
        require_one_of("protocol", protocol, ("published",))
        protocol = Protocol()
    named = own_methods(_listed(methods))
    shared = {"iterations": iterations, "threads": threads, "warm_start": warm_start}
    settings = configurations(
        named, _listed(time_limit), _listed(robust), protocol, formulation=formulation, **shared
    )
    found, place = collect(_listed(instances), variant), None if folder is None else Path(folder)
    experiment = Experiment(found, named, list(settings), seeds, place)
    for record in experiment.run(jobs, scheduler):
        if record.error:
            notify(f"{record.instance}, {record.settings['method']}: {record.error}")
    for caution in dict.fromkeys(each.caution for each in duels(experiment.results())):
        if caution:
            notify(caution)
    return experiment.rows()


def _listed(one_or_more: Any) -> list[Any]:
    is_one = isinstance(one_or_more, str | Instance) or not isinstance(one_or_more, Iterable)
    return [one_or_more] if is_one else list(one_or_more)
