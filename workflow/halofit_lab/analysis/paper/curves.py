"""Model spectra for a run at one epoch, under the names that the figures give them."""

from halofit_lab.arrays import FloatArray
from halofit_lab.models.coefficients import SMITH03, Coefficients
from halofit_lab.models.halofit import halofit_delta2, halofit_inputs
from halofit_lab.models.pd96 import pd96
from halofit_lab.particles.run import Run


def model_curves(k: FloatArray, run: Run, a: float, refitted: Coefficients) -> dict[str, FloatArray]:
    """Delta^2 at `k` h/Mpc."""
    spectrum = run.spectrum_at(a)
    inputs = halofit_inputs(k, spectrum, run.cosmology, a)
    return {
        "halofit": halofit_delta2(inputs, SMITH03),
        "refit": halofit_delta2(inputs, refitted),
        "pd96": pd96(k, spectrum, run.cosmology, a),
    }
