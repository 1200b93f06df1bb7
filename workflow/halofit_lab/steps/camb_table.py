"""Have CAMB make the linear spectrum of one cosmology of a design."""

from pathlib import Path

import camb
import numpy as np

from halofit_lab.io.json_files import write_json
from halofit_lab.pipeline.camb_tables import K_LIMITS

# In h/Mpc, and densest across the baryon oscillations.
_K = np.concatenate(
    [np.geomspace(K_LIMITS[0], 0.02, 50)[:-1], np.geomspace(0.02, 1, 220)[:-1], np.geomspace(1, K_LIMITS[1], 40)]
)


def main(*, parameters: dict[str, float], out: Path) -> None:
    """The power of cold matter and baryons at z = 0, in (Mpc/h)^3."""
    results = camb.get_results(camb_settings(parameters))
    cold = results.get_matter_power_interpolator(nonlinear=False, var1="delta_nonu", var2="delta_nonu")
    k = [float(f"{value:.6g}") for value in _K]
    power = cold.P(0, k) * (parameters["sigma_8"] / results.get_sigma8_0()) ** 2
    table = {"k": k, "power": [float(f"{value:.6g}") for value in power]}
    write_json(out, {"tool": f"CAMB {camb.__version__}", "parameters": parameters} | table)


def camb_settings(p: dict[str, float]) -> camb.CAMBparams:
    """A flat universe with three neutrinos of equal mass. The amplitude is left at CAMB's default."""
    h2 = p["h"] ** 2
    settings = camb.set_params(
        H0=100 * p["h"],
        ombh2=p["omega_b"] * h2,
        omch2=(p["omega_m"] - p["omega_b"] - p["omega_nu"]) * h2,
        mnu=p["m_nu"],
        num_massive_neutrinos=3,
        nnu=3.046,
        ns=p["n_s"],
        w=p["w0"],
        wa=p["wa"],
        dark_energy_model="ppf",  # The fluid cannot cross w = -1.
        WantCls=False,
    )
    settings.set_matter_power(redshifts=[0], kmax=1.1 * K_LIMITS[1] * p["h"], nonlinear=False)
    settings.Transfer.high_precision = True
    return settings
