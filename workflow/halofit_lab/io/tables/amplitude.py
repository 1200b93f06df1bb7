"""The sigma_8 of a linear table today, which shows at a glance whether its units and redshift were read rightly."""

import math

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import Tabulated
from halofit_lab.cosmology.variance import sigma

PLAUSIBLE_SIGMA_8 = (0.3, 2.0)  # Today. Measurements give about 0.8.
_MAX_REDSHIFT = 1e6


def sigma_8(spectrum: Tabulated) -> float:
    """The rms linear density contrast in spheres of 8 Mpc/h, at the table's own epoch."""
    return float(sigma(spectrum, 8.0))


def growth_since(z: float, cosmology: Cosmology) -> float:
    """D(today) / D(z), or NaN if this universe does not expand through both epochs."""
    if z == 0:
        return 1.0
    if not (-0.99 < z < _MAX_REDSHIFT and cosmology.expands_until(max(1.0, 1 / (1 + z)))):
        return math.nan
    return float(cosmology.growth(1.0) / cosmology.growth(1 / (1 + z)))


def implausible_sigma_8(value: float) -> str | None:
    low, high = PLAUSIBLE_SIGMA_8
    return f"{value:.4g}, outside the plausible {low:g} to {high:g}" if value < low or value > high else None


def amplitude_warnings(spectrum: Tabulated, z: float, cosmology: Cosmology) -> list[str]:
    """None for a power law, which has no scale of its own and so may have any amplitude."""
    low_slope, high_slope = spectrum.end_slopes
    found = implausible_sigma_8(sigma_8(spectrum) * growth_since(z, cosmology))
    if found is None or abs(low_slope - high_slope) < 0.1:
        return []
    return [
        f"read at z = {z:g}, the table has a sigma_8 today of {found}. "
        "Check its redshift (--z), its units (--k-unit) and its normalisation."
    ]
