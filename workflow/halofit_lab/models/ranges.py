"""The spectra, universes and wavenumbers that a model was fitted to."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from halofit_lab.arrays import BoolArray, Floats, anywhere
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import LinearSpectrum, per_row
from halofit_lab.cosmology.variance import quick_sigma_8
from halofit_lab.models.halofit import HalofitInputs

Range = tuple[float, float]

ROUNDING = 5e-4  # Ranges are stated to three decimals, so a value this far outside may be the edge itself.
_NARROWEST = 0.1  # The width that a range of one value counts as.

# What messages call each range.
LABELS = {
    "z": "z",
    "omega_m_today": "Omega_m today",
    "omega_k_today": "Omega_k today",
    "sigma_8_today": "sigma_8 today",
    "w0": "w0",
    "wa": "wa",
    "f_nu": "Omega_nu / Omega_m",
    "omega_curvature": "Omega_k(z)",
    "omega_m": "Omega_m(z)",
    "omega_lambda": "Omega_Lambda(z)",
    "n_eff": "n_eff",
    "curvature": "C",
}


@dataclass(frozen=True)
class Ranges:
    """The defaults are those of the 24 runs of Smith et al. (2003). Densities are at the epoch."""

    n_eff: Range = (-2.6, 0.0)
    curvature: Range = (0.0, 0.44)
    omega_m: Range = (0.2, 1.0)
    omega_lambda: Range = (0.0, 0.8)
    omega_curvature: Range = (0.0, 0.8)
    # Only a calibration on realistic universes states these.
    omega_m_today: Range | None = None
    omega_k_today: Range | None = None
    sigma_8_today: Range | None = None
    z: Range | None = None
    # A model that states none of these knows of neither dark energy nor neutrinos, and refuses them.
    w0: Range | None = None
    wa: Range | None = None
    f_nu: Range | None = None  # Omega_nu / Omega_m.
    # A fit states these. Power laws have no unit of length, so they set only the second.
    k: Range = (0.0, math.inf)  # h/Mpc.
    k_over_k_sigma: Range = (0.0, math.inf)

    def left_by_inputs(self, inputs: HalofitInputs) -> Iterator[tuple[str, BoolArray]]:
        """Each range that an input of the formula leaves, and where."""
        return self.left(
            omega_m=inputs.omega_m, omega_lambda=inputs.omega_lambda, n_eff=inputs.n_eff, curvature=inputs.curvature
        )

    def left(self, **values: Floats) -> Iterator[tuple[str, BoolArray]]:
        """Each range that the value of its name leaves, and where."""
        for name, value in values.items():
            limits = getattr(self, name)
            if limits and anywhere(where := (value < limits[0] - ROUNDING) | (value > limits[1] + ROUNDING)):
                yield name, where

    def widths_outside(self, **values: Floats) -> Floats:
        """The distance of these values from their ranges, each in units of its range's width."""
        total: Floats = 0.0
        for name, value in values.items():
            if limits := getattr(self, name):
                low, high = limits
                total = total + ((value - np.clip(value, low, high)) / max(high - low, _NARROWEST)) ** 2
        return np.sqrt(total)


def parameters_of(
    spectrum: LinearSpectrum, cosmology: Cosmology, z: Floats, *, with_sigma_8: bool
) -> dict[str, Floats]:
    """Those of a universe, by the names of their ranges. `spectrum` is linear, and at the redshift `z`."""
    omega_m, omega_lambda = cosmology.densities_at(per_row(1 / (1 + z)))  # type: ignore[type-var]
    parameters = {
        "z": per_row(z),
        "omega_m_today": cosmology.omega_m,
        "w0": cosmology.w0,
        "wa": cosmology.wa,
        "f_nu": cosmology.omega_nu / cosmology.omega_m,
        "omega_curvature": 1 - omega_m - omega_lambda,
        "omega_k_today": cosmology.omega_curvature,
    }
    if with_sigma_8:
        growth = cosmology.relative_growth(1 / (1 + z)) if anywhere(z != 0) else 1
        parameters["sigma_8_today"] = per_row(quick_sigma_8(spectrum) / growth)
    return parameters
