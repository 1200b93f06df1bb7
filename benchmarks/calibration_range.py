"""Score refit1 against EuclidEmulator2 at random cosmologies. Needs `pip install ".[emulator]"`, which needs GSL.

They are drawn evenly from the emulator's range, and kept if they lie within refit1's. None has any part in the fit.
"""

import argparse
from collections.abc import Iterator
from itertools import islice

import camb
import euclidemu2
import numpy as np
import pandas as pd
from calibration import summary

from halofit_lab import halofit
from halofit_lab.api.prediction import load_model

REDSHIFTS = (2, 1.5, 1, 0.5, 0.25, 0)
DRAWN = ("Omega_m", "Omega_b", "h", "n_s", "A_s")
K = np.geomspace(1e-4, 30, 800)


def cosmologies(bounds: dict[str, list[float]], seed: int) -> Iterator[tuple[dict[str, float], camb.CAMBdata]]:
    chance, ranges = np.random.default_rng(seed), load_model("refit1")
    while True:
        p = {name: chance.uniform(*bounds[name]) for name in DRAWN}
        if not ranges.omega_m_today[0] <= p["Omega_m"] <= ranges.omega_m_today[1]:
            continue
        densities = {"ombh2": p["Omega_b"] * p["h"] ** 2, "omch2": (p["Omega_m"] - p["Omega_b"]) * p["h"] ** 2}
        settings = camb.set_params(H0=100 * p["h"], ns=p["n_s"], As=p["A_s"], mnu=0, WantCls=False, **densities)
        settings.set_matter_power(redshifts=REDSHIFTS, kmax=1.1 * K[-1] * p["h"], nonlinear=False, silent=True)
        settings.NonLinearModel.set_params(halofit_version="mead2020")
        results = camb.get_results(settings)
        if ranges.sigma_8_today[0] <= results.get_sigma8_0() <= ranges.sigma_8_today[1]:
            yield p, results


def errors(p: dict[str, float], results: camb.CAMBdata) -> pd.DataFrame:
    """Each model's nonlinear boost over the emulator's, less 1, for 0.1 < k < 9."""
    k, boosts = euclidemu2.PyEuclidEmulator().get_boost(p | {"m_ncdm": 0, "w0_fld": -1, "wa_fld": 0}, REDSHIFTS)
    linear, hmcode = (results.get_matter_power_interpolator(nonlinear=nonlinear).P for nonlinear in (False, True))
    tables = []
    for index, z in enumerate(REDSHIFTS):
        power = {
            model: halofit(K, linear(z, K), model=model, omega_m=p["Omega_m"], z=z)
            for model in ("refit1", "takahashi12", "smith03")
        } | {"HMcode-2020": hmcode(z, K)}
        boost = {model: np.interp(np.log(k), np.log(K), values / linear(z, K)) for model, values in power.items()}
        tables.append(pd.DataFrame(boost).div(boosts[index], axis=0)[(k > 0.1) & (k < 9)] - 1)
    return pd.concat(tables, keys=REDSHIFTS, names=["z"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20, help="cosmologies")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    drawn = list(islice(cosmologies(euclidemu2.PyEuclidEmulator().bounds, args.seed), args.count))
    table = pd.concat([errors(*cosmology) for cosmology in drawn], keys=range(args.count), names=["cosmology"])
    parameters = pd.DataFrame([p | {"sigma_8": results.get_sigma8_0()} for p, results in drawn]).drop(columns="A_s")
    print("Rms by cosmology:", parameters.join((table**2).groupby("cosmology").mean() ** 0.5), sep="\n")
    print("\nRms by redshift:", (table**2).groupby("z").mean() ** 0.5, sep="\n")
    print("\nOverall:", pd.DataFrame({model: summary(table[model]) for model in table}).T, sep="\n")


if __name__ == "__main__":
    pd.set_option("display.precision", 4, "display.width", 160, "display.max_columns", 20)
    main()
