"""Finds our cars that overload a hard option."""

from collections.abc import Iterator

import numpy as np

from instances.errors import listed
from instances.instance import Instance
from instances.rules.hard_options import words_for
from rcsp_runtime.arrays import Ints
from validation.rules import RuleCheck
from validation.windows import in_overloaded_window


class HardOptions(RuleCheck):
    @staticmethod
    def drawn(instance: Instance, rng: np.random.Generator) -> Instance:
        options = list(instance.options)
        at = rng.integers(len(options))
        return instance.replace(options=[dict(o, hard=o.hard or o is options[at]) for o in options])

    def breaches(self, rows: Ints) -> Ints:
        hard = [each for each in self.instance.options if each.hard]
        return np.asarray(
            np.any([in_overloaded_window(self.instance, o, rows) for o in hard], axis=0)
        )

    def explain(self, rows: Ints) -> Iterator[str]:
        for option in (each for each in self.instance.options if each.hard):
            is_breach = in_overloaded_window(self.instance, option, rows)
            for plan in np.flatnonzero(is_breach.any(axis=1)).tolist():
                positions = np.flatnonzero(is_breach[plan]) + 1
                for near in np.split(positions, np.flatnonzero(np.diff(positions) >= option.q) + 1):
                    where = f"position{'s' * (len(near) > 1)} {listed(near.tolist())}"
                    yield f"{self.blame(plan, words_for(option))} at {where}."
