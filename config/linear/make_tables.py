"""Remake the linear spectra of the calibration preset with CAMB: `python config/linear/make_tables.py`."""

from pathlib import Path
from typing import NamedTuple

import camb
import numpy as np

from halofit_lab.io.csv_output import write_csv


class Parameters(NamedTuple):
    omega_m: float
    omega_b: float
    h: float
    n_s: float
    sigma_8: float


# The corners of the range in Omega_m and sigma_8. h and n_s vary the shape of the spectrum
# independently of Omega_m. `check` is kept out of the fit.
COSMOLOGIES = {
    "c1": Parameters(0.25, 0.042, 0.74, 0.99, 0.72),
    "c2": Parameters(0.25, 0.048, 0.68, 0.94, 0.90),
    "c3": Parameters(0.38, 0.047, 0.69, 0.97, 0.72),
    "c4": Parameters(0.38, 0.056, 0.62, 0.95, 0.90),
    "check": Parameters(0.319, 0.049, 0.67, 0.96, 0.82787),
}
# In h/Mpc, and densest across the baryon oscillations.
K = np.concatenate([np.geomspace(1e-4, 0.02, 80)[:-1], np.geomspace(0.02, 1, 260)[:-1], np.geomspace(1, 200, 60)])


def linear_power(p: Parameters) -> np.ndarray:
    """Total matter at z = 0, for a flat universe with massless neutrinos."""
    densities = {"ombh2": p.omega_b * p.h**2, "omch2": (p.omega_m - p.omega_b) * p.h**2}
    settings = camb.set_params(H0=100 * p.h, ns=p.n_s, mnu=0, nnu=3.046, WantCls=False, **densities)
    settings.set_matter_power(redshifts=[0], kmax=1.1 * K[-1] * p.h, nonlinear=False)
    results = camb.get_results(settings)
    power = results.get_matter_power_interpolator(nonlinear=False).P(0, K)
    return power * (p.sigma_8 / results.get_sigma8_0()) ** 2


if __name__ == "__main__":
    for name, parameters in COSMOLOGIES.items():
        header = {"tool": f"CAMB {camb.__version__}", **parameters._asdict(), "m_nu": 0, "z": 0, "k_unit": "h/Mpc"}
        columns = {"k": K, "p_linear": linear_power(parameters)}
        write_csv(Path(__file__).with_name(f"{name}.csv"), columns, header, digits=7)
