"""Runs an experiment: instances x configurations x seeds, less the runs that are stored."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from instances import limits
from instances.model.instance import Instance
from rcsp._reading import notify
from rcsp._version import __version__
from rcsp.experiments import cluster, local
from rcsp.experiments.execution import INTERRUPTED, execute
from rcsp.experiments.experiment import Own, code_of, solve_stored
from rcsp.experiments.records import Record, Store, Task
from rcsp.experiments.results import Results
from rcsp.experiments.rows import FILE, Row, as_csv, rows_of
from rcsp_runtime import files
from rcsp_runtime.errors import InputError, counted, require_within

_MOST_RUNS = 1_000_000


class Experiment:
    """With a `folder`, each run is stored as it ends, and the same experiment resumes."""

    def __init__(
        self,
        instances: Sequence[tuple[Instance, str]],
        methods: Mapping[str, Own | None],
        configurations: Sequence[dict[str, Any]],
        seeds: int,
        folder: Path | None,
    ) -> None:
        if not (instances and configurations):
            raise InputError("there is nothing to run. Give an instance and a method.")
        require_within("seeds", seeds, 1, _MOST_RUNS // (len(instances) * len(configurations)))
        every = (
            Task(instance, label, settings, seed, __version__)
            for seed in range(seeds)
            for instance, label in instances
            for settings in configurations
        )
        self.tasks = list({task.file_name: task for task in every}.values())
        self._methods, self._store = methods, Store(folder) if folder else None
        self._records: dict[str, Record] = {}
        if store := self._store:
            files.make_folder(store.folder)
            codes = {name: code_of(own) for name, own in methods.items() if own}
            if stale := store.set_aside_stale(codes):
                notify(
                    f"Moved {counted(stale, 'run')} of earlier code to {store.folder / 'stale'}."
                )
            self._records = {t.file_name: store.load(t) for t in self.tasks if store.is_done(t)}
        self.waiting = [task for task in self.tasks if task.file_name not in self._records]

    def run(self, jobs: int | None, scheduler: str | None) -> Iterator[Record]:
        """Yields the new runs as they end. Without `jobs` or a scheduler, they run here."""
        solve = partial(solve_stored, methods=self._methods)
        if scheduler and self.waiting:
            ended = cluster.run_on_cluster(solve, self.waiting, scheduler, notify)
        elif jobs is None:
            ended = ((task, execute(solve, task)) for task in self.waiting)
        else:
            require_within("jobs", jobs, 1, limits.THREADS)
            ended = local.run_locally(solve, self.waiting, jobs)
        for task, record in ended:
            if record.error == INTERRUPTED:
                raise KeyboardInterrupt
            self._records[task.file_name] = record
            if self._store:
                self._store.save(task, record)
            yield record
        if self._store:
            files.write_bytes(self._store.folder / FILE, as_csv(self.rows()))

    def results(self) -> Results:
        """Returns all runs, once they have ended."""
        return Results([self._records[task.file_name] for task in self.tasks])

    def rows(self) -> list[Row]:
        """The same, as plain rows."""
        return rows_of(self.results())
