"""Random numbers inside kernels, from a state that the caller owns."""

import numpy as np

from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.compiled import inline

_STRIDE = np.uint64(0x9E3779B97F4A7C15)
_MIX = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


def new_state(rng: np.random.Generator) -> Ints:
    """A state for `draw`, on a cache line of its own so that threads do not share one."""
    return rng.integers(2**63, size=16, dtype=np.int64)


@inline
def scrambled(counter: int) -> int:
    """The `counter`th number of Steele, Lea and Flood's SplitMix64."""
    bits = np.uint64(counter) * _STRIDE
    bits = (bits ^ (bits >> np.uint64(30))) * _MIX[0]
    bits = (bits ^ (bits >> np.uint64(27))) * _MIX[1]
    return np.int64(bits ^ (bits >> np.uint64(31)))  # type: ignore[return-value]


@inline
def draw(state: Ints) -> int:
    """64 random bits."""
    state[0] += 1
    return scrambled(state[0])


@inline
def below(state: Ints, limit: int) -> int:
    """A whole number from 0 to just under `limit`."""
    return (draw(state) & 0xFFFFFFFF) * limit >> 32
