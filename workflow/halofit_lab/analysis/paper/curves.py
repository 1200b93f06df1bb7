"""Model spectra for a run at one epoch, under the names that the figures give them."""

from halofit_lab.arrays import FloatArray
from halofit_lab.models.coefficients import SMITH03, Coefficients
from halofit_lab.models.halofit import halofit_delta2
from halofit_lab.models.pd96 import pd96
from halofit_lab.particles.run import Run


def densities(run: Run, a: float) -> tuple[float, float]:
    return float(run.cosmology.omega_m_at(a)), float(run.cosmology.omega_lambda_at(a))


def model_curves(k: FloatArray, run: Run, a: float, refitted: Coefficients) -> dict[str, FloatArray]:
    spectrum, omegas = run.spectrum_at(a), densities(run, a)
    return {
        "halofit": halofit_delta2(k, spectrum, *omegas, SMITH03),
        "refit": halofit_delta2(k, spectrum, *omegas, refitted),
        "pd96": pd96(k, spectrum, *omegas),
    }
