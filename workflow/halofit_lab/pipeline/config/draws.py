"""Cosmologies from a seeded Sobol sequence."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from halofit_lab.errors import InputError

Ranges = Mapping[str, Sequence[float]]

# The first dimensions of a Sobol sequence are the most even, so they go to what matters most.
_DRAWN = ("sigma_8", "a_s", "omega_m", "w0", "wa", "m_nu", "h", "n_s", "omega_b", "omega_k")
_LOG2_DRAWS, _BITS = 12, 30
NEUTRINO_EV = 93.14  # The sum of the masses for which Omega_nu h^2 = 1.


def drawn(key: str, ranges: Ranges, seed: int, count: int, rounded: Callable[[float], float]) -> list[dict[str, float]]:
    """The first points of the sequence whose w_pivot is in its range, if it has one. `key` names `ranges` in errors."""
    for name, (low, high) in ranges.items():
        if low > high:
            raise InputError(f"{key}.{name} is [{low:g}, {high:g}]. Give the lowest value first.")
    low, high = ranges.get("w_pivot", (-np.inf, np.inf))
    points = ({name: rounded(value) for name, value in point.items()} for point in _sequence(ranges, seed))
    if len(kept := list(islice((p for p in points if low <= round(p["w0"] + p["wa"] / 3, 9) <= high), count))) < count:
        raise InputError(f"{key}.w_pivot leaves too little of the ranges of w0 and wa. Widen it.")
    return kept


def omega_nu(parameters: Mapping[str, float]) -> float:
    return round(parameters["m_nu"] / (NEUTRINO_EV * parameters["h"] ** 2), 7)


def _sequence(ranges: Ranges, seed: int) -> Iterator[dict[str, float]]:
    """SciPy's own scrambling may change between its releases. A digital shift by raw bits cannot."""
    from scipy.stats.qmc import Sobol

    names = [name for name in _DRAWN if name in ranges]
    points = Sobol(len(names), scramble=False, bits=_BITS).random_base2(_LOG2_DRAWS)
    shift = np.random.PCG64(seed).random_raw(len(names)) % 2**_BITS
    low, high = np.transpose([ranges[name] for name in names])
    for values in low + (high - low) * ((points * 2**_BITS).astype(np.uint64) ^ shift) / 2**_BITS:
        yield dict(zip(names, values.tolist(), strict=True))
