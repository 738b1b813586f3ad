"""Seeded random instances."""

from collections import Counter
from itertools import cycle, islice

import numpy as np

from instances import limits
from instances.fleet.plans import EXTRA_PLANS, SPECIAL_SHARE, extend
from instances.model.instance import Instance
from rcsp_runtime.errors import require_within

_RATIOS = ((1, 2), (2, 3), (1, 3), (2, 5), (1, 5))  # CSPLib's, repeated for more options
_BALANCING_ROUNDS = 200


def generate(
    cars: int,
    *,
    options: int = len(_RATIOS),
    classes: int = 24,
    plans: int = EXTRA_PLANS,
    special: float = SPECIAL_SHARE,
    utilisation: float = 0.9,
    seed: int = 0,
) -> Instance:
    """Make a random instance.

    Args:
        cars: The length of the line.
        options: They take CSPLib's ratios in turn.
        classes: At most so many.
        plans: Besides the reference plan.
        special: The share of the classes that become special.
        utilisation: About how far the reference plan loads each station.
        seed: Of the random numbers.

    Returns:
        The instance.

    Raises:
        InputError: If an argument is out of range.
    """
    require_within("cars", cars, 1, limits.CARS)
    require_within("options", options, 1, limits.OPTIONS)
    require_within("classes", classes, 1, limits.CLASSES)
    require_within("utilisation", utilisation, 0.01, 1.4)
    require_within("seed", seed, 0, limits.SEED)
    rng = np.random.default_rng(seed)
    ratios = list(islice(cycle(_RATIOS), options))
    wanted = np.array([utilisation * p / q for p, q in ratios])
    drawn = Counter(map(tuple, (rng.random((20 * classes, options)) < wanted).tolist()))
    has = rng.permutation(np.array(list(drawn)[: min(classes, cars)]))

    # Iterative proportional fitting: scale the classes' shares until each option has its load.
    share = rng.uniform(0.3, 1, len(has))
    share /= share.sum()
    for flags, load in list(zip(has.T, wanted, strict=True)) * _BALANCING_ROUNDS:
        if 1e-9 < (now := share[flags].sum()) < 1 - 1e-9:
            share *= np.where(flags, load / now, (1 - load) / (1 - now))
            share /= share.sum()
    demands = np.diff(np.rint(np.cumsum([0, *share]) * cars)).astype(int)

    names = [f"o{number}" for number in range(1, options + 1)]
    classic = Instance(
        name=f"random-{cars}-{seed}",
        options=[
            {"name": name, "p": p, "q": q} for name, (p, q) in zip(names, ratios, strict=True)
        ],
        classes=[
            {"name": str(at), "options": np.compress(flags, names).tolist(), "demand": demand}
            for at, (flags, demand) in enumerate(
                zip(has[demands > 0], demands[demands > 0], strict=True)
            )
        ],
    )
    return extend(classic, plans=plans, special=special, seed=seed) if plans else classic
