"""What a solve was asked to do, checked and with its defaults filled in."""

import math
import os
from dataclasses import asdict, dataclass, replace
from typing import cast

from instances import limits
from instances.limits import require_time_limit
from instances.model.protocol import PUBLISHED_ITERATIONS, Protocol
from instances.model.solution import RunRecord
from rcsp_runtime.errors import InputError, require_one_of, require_within

METHODS = ("auto", "grasp", "vns", "aco", "exact")
AIMS = ("mean", "worst")
DEFAULT_SECONDS = 10.0


@dataclass(frozen=True, kw_only=True)
class Settings:
    """See `rcsp.solve`."""

    method: str
    time_limit: float | None
    iterations: int | None
    seed: int
    threads: int | None
    solver: str = "cpsat"
    formulation: str = "strong"
    protocol: Protocol | None = None
    warm_start: str | None = None
    robust: str | None = None

    def __post_init__(self) -> None:
        require_one_of("method", self.method, METHODS)
        require_one_of("solver", self.solver, ("cpsat", "highs"))
        require_one_of("formulation", self.formulation, ("strong", "published"))
        require_within("the seed", self.seed, 0, limits.SEED)
        if self.time_limit is not None:
            require_time_limit(self.time_limit)
        if self.iterations is not None:
            require_within("iterations", self.iterations, 1, limits.ITERATIONS)
        if self.threads is not None:
            require_within("threads", self.threads, 1, limits.THREADS)
        if self.warm_start is not None:
            require_one_of("warm start", self.warm_start, ("exact",))
        if self.robust is not None:
            require_one_of("robust aim", self.robust, AIMS)
        if self.robust and self.protocol:
            raise InputError("the published protocol has its own aim. Leave --robust out.")
        if self.protocol and self.method not in ("grasp", "vns"):
            raise InputError(
                "the published protocol is for GRASP and VNS. Add --method grasp or vns."
            )
        if self.method == "exact" and (self.iterations or self.warm_start):
            raise InputError(
                "the exact method takes no iterations and no warm start. Leave them out."
            )

    @property
    def rounds(self) -> int | None:
        """The iterations to make, if the clock alone does not decide."""
        return self.iterations or (PUBLISHED_ITERATIONS if self.protocol else None)

    @property
    def seconds(self) -> float:
        """A run by iterations has no time limit unless it is given one."""
        if self.time_limit is not None:
            return float(self.time_limit)
        return math.inf if self.rounds else DEFAULT_SECONDS

    @property
    def workers(self) -> int:
        """The threads to use. The published protocol is sequential."""
        return 1 if self.protocol else int(self.threads or available_cores())

    def part(self, share: float) -> "Settings":
        """For one of several searches, which gets this share of the iterations."""
        return replace(self, iterations=self.iterations and math.ceil(share * self.iterations))

    def record(self) -> RunRecord:
        """The settings that had an effect, for the solution file."""
        record = RunRecord(
            method=self.method,
            seed=int(self.seed),
            threads=self.workers,
            time_limit=self.seconds if math.isfinite(self.seconds) else None,
        )
        if self.method == "exact":
            record |= {"solver": self.solver, "formulation": self.formulation}
        elif self.protocol:
            record |= cast(RunRecord, {"protocol": "published", **asdict(self.protocol)})
        if self.warm_start:
            record["warm_start"] = self.warm_start
        if self.robust:
            record["robust"] = self.robust
        return record


def available_cores() -> int:
    """The cores that this process may use."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, limits.THREADS)
