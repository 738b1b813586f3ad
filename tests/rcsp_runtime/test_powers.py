import numba
import numpy as np

from rcsp_runtime.jit.simd import load_like, store
from rcsp_runtime.powers import exp2, log2


def applied(function, values):
    @numba.njit
    def over_all(array):
        for at in range(0, len(array), 8):
            store(function(load_like(array, (0, 0, 0, 0, 0, 0, 0, 0), at)), array, at)

    result = values.copy()
    over_all(result)
    return result


def test_powers_and_logarithms_are_as_close_as_they_say():
    powers = np.linspace(-125, 125, 80_000, dtype=np.float32)
    values = np.exp2(powers)
    assert np.abs(applied(exp2, powers) / values - 1).max() < 0.0002
    assert np.abs(applied(log2, values) - powers).max() < 0.0002
