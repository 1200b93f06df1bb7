"""Have CAMB make the linear spectrum of one drawn cosmology."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import camb
import numpy as np

from halofit_lab.io.json_files import write_json
from halofit_lab.pipeline.camb_tables import K_LIMITS

# In h/Mpc, and densest across the baryon oscillations.
_FIRST, _LAST = K_LIMITS
_K = np.concatenate([np.geomspace(_FIRST, 0.02, 50)[:-1], np.geomspace(0.02, 1, 220)[:-1], np.geomspace(1, _LAST, 40)])
_FIRST_IF_CURVED = 1e-3  # Well inside the radius of curvature.


def main(*, parameters: dict[str, float], out: Path) -> None:
    write_json(out, {"parameters": parameters} | linear_table(parameters))


def linear_table(parameters: Mapping[str, float]) -> dict[str, Any]:
    """The `power` of cold matter and baryons at z = 0 in (Mpc/h)^3, at `k` h/Mpc, and the `sigma_8` of all matter.

    The amplitude is the parameters' `sigma_8`, or else their `a_s`.
    """
    results = camb.get_results(camb_settings(parameters))
    cold = results.get_matter_power_interpolator(nonlinear=False, var1="delta_nonu", var2="delta_nonu")
    k = [float(f"{value:.6g}") for value in _K if value >= _FIRST_IF_CURVED or not parameters.get("omega_k")]
    sigma_8 = parameters.get("sigma_8", results.get_sigma8_0())
    power = [float(f"{value:.6g}") for value in cold.P(0, k) * (sigma_8 / results.get_sigma8_0()) ** 2]
    return {"tool": f"CAMB {camb.__version__}", "sigma_8": round(sigma_8, 5), "k": k, "power": power}


def camb_settings(p: Mapping[str, float]) -> camb.CAMBparams:
    """A universe with three neutrinos of equal mass. Without `a_s`, the amplitude is left at CAMB's default."""
    h2 = p["h"] ** 2
    settings = camb.set_params(
        H0=100 * p["h"],
        ombh2=p["omega_b"] * h2,
        omch2=(p["omega_m"] - p["omega_b"] - p["omega_nu"]) * h2,
        omk=p.get("omega_k", 0.0),
        mnu=p["m_nu"],
        num_massive_neutrinos=3,
        nnu=3.046,
        ns=p["n_s"],
        w=p["w0"],
        wa=p["wa"],
        dark_energy_model="ppf",  # The fluid cannot cross w = -1.
        WantCls=False,
        **({"As": p["a_s"]} if "a_s" in p else {}),
    )
    settings.set_matter_power(redshifts=[0], kmax=1.1 * _LAST * p["h"], nonlinear=False)
    settings.Transfer.high_precision = True
    return settings
