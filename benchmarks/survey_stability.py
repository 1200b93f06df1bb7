"""Whether a model can be differentiated over a survey's whole prior. Needs the `ccl` extra.

Linear spectra are CCL's fit of Eisenstein & Hu (1998), which is smooth in the parameters. CAMB's own noise would hide
the model's.
"""

import argparse
import warnings

import numpy as np
import pyccl

from halofit_lab import HalofitWarning, halofit
from halofit_lab.plugins.ccl import Halofit

K, Z = np.geomspace(1e-4, 100, 300), np.array([0, 0.5, 1, 2, 3, 6, 10])  # K is in h/Mpc.
PRIOR = {
    "omega_m": (0.1, 0.9),
    "Omega_b": (0.03, 0.07),
    "Omega_k": (-0.2, 0.2),
    "h": (0.55, 0.91),
    "n_s": (0.87, 1.07),
    "sigma8": (0.2, 2.5),
    "w0": (-2, -0.33),
}
FIDUCIAL = {"Omega_c": 0.26, "Omega_b": 0.05, "h": 0.67, "n_s": 0.96, "sigma8": 0.81, "w0": -1.0}
ELL = np.geomspace(20, 5000, 25)


def derivative_changes(model: str, count: int) -> tuple[np.ndarray, int]:
    """For each point, the most that a derivative of ln P moves between steps of 1% and 0.1%.

    Also the number of points at which Delta^2 falls anywhere from k = 1 to 100 h/Mpc, at z <= 3.
    """
    changes, falling = [], 0
    for values in np.random.default_rng(0).uniform(*np.transpose(list(PRIOR.values())), (count, len(PRIOR))):
        p = dict(zip(PRIOR, values, strict=True))
        omega_m = p.pop("omega_m")
        cosmology = pyccl.Cosmology(Omega_c=omega_m - p["Omega_b"], **p, transfer_function="eisenstein_hu")
        linear = cosmology.linear_matter_power(K * p["h"], 1 / (1 + Z)) * p["h"] ** 3

        def ln_power(steps: np.ndarray, linear=linear, omega_m=omega_m, p=p) -> np.ndarray:
            amplitude, tilt, density, w = steps
            matter = omega_m * (1 + density)
            universe = {"omega_m": matter, "omega_lambda": 1 - matter - p["Omega_k"], "w0": p["w0"] * (1 + w)}
            table = linear * np.exp(amplitude) * K**tilt
            return np.log(halofit(K, table, model=model, z=Z, extrapolate=True, **universe))

        coarse, fine = ([(ln_power(s) - ln_power(-s)) / (2 * step) for s in step * np.eye(4)] for step in (1e-2, 1e-3))
        changes.append(np.abs(np.subtract(coarse, fine)).max())
        falling += (np.diff((ln_power(np.zeros(4)) + 3 * np.log(K))[Z <= 3][:, K >= 1]) <= 0).any()
    return np.array(changes), falling


def fisher_matrix(model: str, step: float) -> np.ndarray:
    """Of cosmic shear in three bins of redshift, with Gaussian errors and the noise of 10 galaxies per arcmin^2."""
    z = np.linspace(0, 3, 200)

    def spectra(**changes: float) -> np.ndarray:
        options = {"transfer_function": "eisenstein_hu", "matter_power_spectrum": Halofit(model)}
        cosmology = pyccl.Cosmology(**FIDUCIAL | changes, **options)
        bins = [pyccl.WeakLensingTracer(cosmology, dndz=(z, np.exp(-((z - m) ** 2) / 0.08))) for m in (0.5, 1, 1.5)]
        return np.transpose([[pyccl.angular_cl(cosmology, one, other, ELL) for one in bins] for other in bins])

    inverse = np.linalg.inv(spectra() + 0.26**2 / (10 * (10800 / np.pi) ** 2) * np.eye(3))
    slopes = [
        inverse @ (spectra(**{name: value * (1 + step)}) - spectra(**{name: value * (1 - step)})) / (2 * step)
        for name, value in FIDUCIAL.items()
    ]
    return np.einsum("l,alij,blji->ab", ELL**2, slopes, slopes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", help="a name, or a coefficient file")
    parser.add_argument("--count", type=int, default=1000, help="random points of the prior")
    args = parser.parse_args()
    warnings.simplefilter("ignore", HalofitWarning)
    changes, falling = derivative_changes(args.model, args.count)
    print(f"Change of a derivative: {np.median(changes):.2g} at the median point, and {changes.max():.2g} at most")
    print(f"Delta^2 falls somewhere at {falling} of {args.count} points")
    coarse, fine = (fisher_matrix(args.model, step) for step in (0.02, 0.002))
    print(f"Change of the Fisher matrix over a tenfold range of steps: {np.abs(coarse / fine - 1).max():.2%}")


if __name__ == "__main__":
    main()
