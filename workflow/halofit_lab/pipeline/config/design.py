"""The runs that the key `design` stands for: boxes of halving size, for each cosmology of a Sobol sequence."""

from collections.abc import Iterator, Mapping
from itertools import islice, pairwise
from typing import Any

import numpy as np

from halofit_lab.errors import InputError

Settings = Mapping[str, Any]

# The first dimensions of a Sobol sequence are the most even, so they go to what matters most.
_DRAWN = ("sigma_8", "omega_m", "w0", "wa", "m_nu", "h", "n_s", "omega_b")
_LOG2_DRAWS, _BITS = 12, 30
_NEUTRINO_EV = 93.14  # The sum of the masses for which Omega_nu h^2 = 1.
_SOFTENING = 0.04  # In particle spacings.


def design_runs(design: Settings, side: int) -> dict[str, dict[str, Any]]:
    """A run's name is its cosmology's, its box, and how it differs from the plain run of that box."""
    _check_boxes(design)
    runs = {}
    for index, parameters in enumerate(drawn_cosmologies(design)):
        for level, box in enumerate(design["boxes"]):
            plain = _universe(parameters) | {
                "box": box["box"],
                "load": "grid",
                "softening": _SOFTENING,
                "seed": 10_000 * design["seed"] + 10 * index + level,
                "outputs": [round(1 / (1 + z), 5) for z in design["redshifts"] if z >= box.get("last_z", 0)],
            }
            name = f"d{index:03}_{box['box']:g}"
            runs[name] = plain
            if level == 0:
                runs[f"{name}_reversed"] = plain | {"phases": "reversed"}
            else:
                runs[f"{name}_half"] = plain | {"half_resolution": True}
            if index < box.get("doubled", 0):
                runs[f"{name}_double"] = plain | {"side": 2 * side}
    return runs


def drawn_cosmologies(design: Settings) -> list[dict[str, float]]:
    """The first points of the sequence whose w_pivot is in its range."""
    ranges, count = design["ranges"], design["cosmologies"]
    for name, (low, high) in ranges.items():
        if low > high:
            raise InputError(f"design.ranges.{name} is [{low:g}, {high:g}]. Give the lowest value first.")
    low, high = ranges["w_pivot"]
    kept = (p for p in _sequence(ranges, design["seed"]) if low <= round(p["w0"] + p["wa"] / 3, 9) <= high)
    if len(drawn := list(islice(kept, count))) < count:
        raise InputError("design.ranges.w_pivot leaves too little of the ranges of w0 and wa. Widen it.")
    return drawn


def calibrated_ranges(design: Settings) -> dict[str, list[float]]:
    """What the draws span, by the names of a coefficients file."""
    ranges, redshifts = design["ranges"], design["redshifts"]
    extremes = zip(ranges["m_nu"], ranges["h"][::-1], ranges["omega_m"][::-1], strict=True)
    return {
        "omega_m_today": ranges["omega_m"],
        "sigma_8_today": ranges["sigma_8"],
        "w0": ranges["w0"],
        "wa": ranges["wa"],
        "f_nu": [round(mass / (_NEUTRINO_EV * h**2 * omega_m), 3) for mass, h, omega_m in extremes],
        "z": [min(redshifts), max(redshifts)],
    }


def _sequence(ranges: Settings, seed: int) -> Iterator[dict[str, float]]:
    """SciPy's own scrambling may change between its releases. A digital shift by raw bits cannot."""
    from scipy.stats.qmc import Sobol

    points = Sobol(len(_DRAWN), scramble=False, bits=_BITS).random_base2(_LOG2_DRAWS)
    shift = np.random.PCG64(seed).random_raw(len(_DRAWN)) % 2**_BITS
    low, high = np.transpose([ranges[name] for name in _DRAWN])
    for values in low + (high - low) * ((points * 2**_BITS).astype(np.uint64) ^ shift) / 2**_BITS:
        yield {name: round(value, 4) for name, value in zip(_DRAWN, values.tolist(), strict=True)}


def _universe(parameters: Settings) -> dict[str, Any]:
    background = {name: parameters[name] for name in ("omega_m", "h", "w0", "wa")}
    omega_nu = round(parameters["m_nu"] / (_NEUTRINO_EV * parameters["h"] ** 2), 7)
    for_camb = {name: parameters[name] for name in ("omega_b", "n_s", "sigma_8", "m_nu")}
    return background | {"omega_nu": omega_nu, "spectrum": {"camb": for_camb}}


def _check_boxes(design: Settings) -> None:
    boxes = design["boxes"]
    if boxes[0].get("last_z", 0) > min(design["redshifts"]):
        raise InputError("design.boxes[0] must reach every redshift. Remove its last_z.")
    for index, (larger, box) in enumerate(pairwise(boxes), 1):
        if 2 * box["box"] != larger["box"]:
            raise InputError(f"design.boxes[{index}].box must be half the one before. Make it {larger['box'] / 2:g}.")
        if not larger.get("last_z", 0) <= box.get("last_z", 0) <= max(design["redshifts"]):
            raise InputError(
                f"design.boxes[{index}].last_z must lie between that of the box before and the highest redshift. "
                "Change it."
            )
