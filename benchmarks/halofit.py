"""Time halofit_lab.halofit against CAMB's halofit step, in one process. Needs `pip install camb`."""

import os
import time
from collections.abc import Callable

os.environ["OMP_NUM_THREADS"] = "1"  # One core each. CAMB reads this when it loads.

import camb
import numpy as np

from halofit_lab import halofit

REDSHIFTS = np.linspace(3, 0, 100)
ROUNDS = 15


def best_times(calls: dict[str, Callable[[], object]]) -> dict[str, float]:
    """The shortest time of each call in seconds. They take turns, so that a busy spell slows all alike."""
    best = dict.fromkeys(calls, np.inf)
    for _ in range(ROUNDS):
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def camb_results() -> camb.CAMBdata:
    parameters = camb.set_params(H0=67.36, ombh2=0.02237, omch2=0.1207, mnu=0, As=2.1e-9, ns=0.9649, WantCls=False)
    parameters.set_matter_power(redshifts=REDSHIFTS, kmax=50, k_per_logint=31, nonlinear=False, silent=True)
    parameters.NonLinearModel.set_params(halofit_version="takahashi")
    return camb.get_results(parameters)


def main() -> None:
    results = camb_results()
    omega_m = results.Params.omegam

    def from_camb(nonlinear: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        # CAMB would otherwise return its stored answer. The transfer functions are reused either way.
        return results.get_linear_matter_power_spectrum(nonlinear=nonlinear, have_power_spectra=False)

    k, z, p_linear = from_camb(False)
    ours = halofit(k, p_linear, model="takahashi12", omega_m=omega_m, z=z)
    difference = abs(ours / from_camb(True)[2] - 1)[:, k > 0.005].max()

    times = best_times(
        {
            "linear": lambda: from_camb(False),
            "nonlinear": lambda: from_camb(True),
            "one call per spectrum": lambda: [
                halofit(k, row, model="takahashi12", omega_m=omega_m, z=redshift)
                for row, redshift in zip(p_linear, z, strict=True)
            ],
            "one batch": lambda: halofit(k, p_linear, model="takahashi12", omega_m=omega_m, z=z),
        }
    )
    camb_step = times.pop("nonlinear") - times.pop("linear")
    print(f"{len(z)} spectra of {len(k)} wavenumbers; the two codes differ by at most {difference:.3%}")
    print(f"CAMB {camb.__version__}: {1e3 * camb_step / len(z):.3f} ms per spectrum")
    for name, seconds in times.items():
        print(
            f"halofit_lab, {name}: {1e3 * seconds / len(z):.3f} ms per spectrum, "
            f"{camb_step / seconds:.2f} times as fast"
        )


if __name__ == "__main__":
    main()
