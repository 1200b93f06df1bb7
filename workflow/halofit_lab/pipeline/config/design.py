"""The runs that the key `design` stands for: boxes of halving size, for each cosmology of a Sobol sequence."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from halofit_lab.errors import InputError
from halofit_lab.pipeline.config.draws import NEUTRINO_EV, drawn, omega_nu

Settings = Mapping[str, Any]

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
    return drawn("design.ranges", design["ranges"], design["seed"], design["cosmologies"], lambda x: round(x, 4))


def calibrated_ranges(design: Settings) -> dict[str, list[float]]:
    """What the draws span, by the names of a coefficients file."""
    ranges, redshifts = design["ranges"], design["redshifts"]
    extremes = zip(ranges["m_nu"], ranges["h"][::-1], ranges["omega_m"][::-1], strict=True)
    return {
        "omega_m_today": ranges["omega_m"],
        "sigma_8_today": ranges["sigma_8"],
        "w0": ranges["w0"],
        "wa": ranges["wa"],
        "f_nu": [round(mass / (NEUTRINO_EV * h**2 * omega_m), 3) for mass, h, omega_m in extremes],
        "z": [min(redshifts), max(redshifts)],
    }


def _universe(parameters: Settings) -> dict[str, Any]:
    background = {name: parameters[name] for name in ("omega_m", "h", "w0", "wa")}
    for_camb = {name: parameters[name] for name in ("omega_b", "n_s", "sigma_8", "m_nu")}
    return background | {"omega_nu": omega_nu(parameters), "spectrum": {"camb": for_camb}}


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
