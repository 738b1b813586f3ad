"""The settings of the paper's experiment, and its fitness as plan weights."""

from dataclasses import dataclass
from fractions import Fraction

from instances.model.instance import Instance
from rcsp_runtime.errors import require_within

PUBLISHED_ITERATIONS = 400
_MOST_SAMPLES = 100_000
_MOST_STEPS = 10**12


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """The published protocol's parameters. The defaults are the paper's.

    Attributes:
        theta: The reference plan's share of the fitness.
        samples: M, the random fills of each other plan.
        alpha: The share of the candidates that GRASP picks from.
        steps: In each of the two phases of a local search.
        fresh_draws: Whether every evaluation draws its fills anew.

    Raises:
        InputError: If one is out of range.
    """

    theta: float = 0.6
    samples: int = 30
    alpha: float = 0.15
    steps: int = 5000
    fresh_draws: bool = True

    def __post_init__(self) -> None:
        require_fitness_settings(self.theta, self.samples)
        require_within("alpha", self.alpha, 0.0, 1.0)
        require_within("steps", self.steps, 0, _MOST_STEPS)


def require_fitness_settings(theta: float, samples: int) -> None:
    """Refuse a share or a number of samples that is out of range."""
    require_within("theta", theta, 0.0, 1.0)
    require_within("samples", samples, 1, _MOST_SAMPLES)


def weighted_for_fitness(instance: Instance, theta: float = Protocol.theta) -> Instance:
    """The instance whose objective is a multiple of the paper's fitness.

    With ten other plans and theta 0.6, the reference plan gets weight 15.
    """
    reference, *others = instance.plans
    share, total = Fraction(theta).limit_denominator(1000), sum(plan.weight for plan in others)
    if not total:
        return instance
    ratio = share * total / (1 - share) if share < 1 else None
    first, factor = (1, 0) if ratio is None else ratio.as_integer_ratio()
    plans = [dict(reference, weight=first)]
    return instance.replace(plans=plans + [dict(p, weight=p.weight * factor) for p in others])
