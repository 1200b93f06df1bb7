"""Score a refit against EuclidEmulator2 at random cosmologies. Needs `pip install ".[emulator]"`, which needs GSL.

They are drawn evenly from the emulator's range, and kept if they lie within the refit's. None has any part in a fit.
"""

import argparse
import warnings
from collections.abc import Iterator, Sequence
from itertools import islice

import camb
import euclidemu2
import numpy as np
import pandas as pd
from reference_sets import scores

from halofit_lab import HalofitWarning, halofit
from halofit_lab.api.prediction import load_model
from halofit_lab.models.ranges import Ranges

REDSHIFTS = (3, 2, 1.5, 1, 0.5, 0.25, 0)
DRAWN = ("Omega_m", "Omega_b", "h", "n_s", "A_s")
LCDM = {"m_ncdm": 0.0, "w0_fld": -1.0, "wa_fld": 0.0}
K = np.geomspace(1e-4, 30, 800)


def cosmologies(ranges: Ranges, seed: int) -> Iterator[tuple[dict[str, float], camb.CAMBdata]]:
    chance, bounds = np.random.default_rng(seed), euclidemu2.PyEuclidEmulator().bounds
    while True:
        p = LCDM | {name: chance.uniform(*bounds[name]) for name in (*DRAWN, *(LCDM if ranges.w0 else ()))}
        if not ranges.omega_m_today[0] <= p["Omega_m"] <= ranges.omega_m_today[1]:
            continue
        results = boltzmann(p)
        if ranges.sigma_8_today[0] <= results.get_sigma8_0() <= ranges.sigma_8_today[1]:
            yield p, results


def boltzmann(p: dict[str, float]) -> camb.CAMBdata:
    """The emulator's Omega_m includes the neutrinos, which have three equal masses."""
    settings = camb.set_params(
        H0=100 * p["h"],
        ombh2=p["Omega_b"] * p["h"] ** 2,
        omch2=(p["Omega_m"] - p["Omega_b"]) * p["h"] ** 2,
        ns=p["n_s"],
        As=p["A_s"],
        mnu=p["m_ncdm"],
        num_massive_neutrinos=3,
        w=p["w0_fld"],
        wa=p["wa_fld"],
        dark_energy_model="ppf",
        halofit_version="mead2020",
        WantCls=False,
    )
    settings.omch2 -= settings.omnuh2
    settings.set_matter_power(redshifts=REDSHIFTS, kmax=1.1 * K[-1] * p["h"], nonlinear=False, silent=True)
    return camb.get_results(settings)


def errors(p: dict[str, float], results: camb.CAMBdata, models: Sequence[str]) -> pd.DataFrame:
    """Each model's nonlinear boost over the emulator's, less 1, for 0.1 < k < 9."""
    k, boosts = euclidemu2.PyEuclidEmulator().get_boost(dict(p), REDSHIFTS)
    linear, hmcode = (results.get_matter_power_interpolator(nonlinear=nonlinear).P for nonlinear in (False, True))
    universe = {"omega_m": p["Omega_m"], "w0": p["w0_fld"], "wa": p["wa_fld"], "omega_nu": results.Params.omeganu}
    tables = []
    for index, z in enumerate(REDSHIFTS):
        power = {model: halofit(K, linear(z, K), model=model, z=z, extrapolate=True, **universe) for model in models}
        power["HMcode-2020"] = hmcode(z, K)
        boost = {model: np.interp(np.log(k), np.log(K), values / linear(z, K)) for model, values in power.items()}
        tables.append(pd.DataFrame(boost, index=k).div(boosts[index], axis=0)[(k > 0.1) & (k < 9)] - 1)
    return pd.concat(tables, keys=REDSHIFTS, names=["z", "k"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("refit", nargs="?", default="refit1", help="its name, or its coefficient file")
    parser.add_argument("--beside", nargs="*", default=["takahashi12"], metavar="MODEL", help="others to score")
    parser.add_argument("--count", type=int, default=20, help="cosmologies")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    models = [args.refit, *args.beside]
    drawn = list(islice(cosmologies(load_model(args.refit).ranges, args.seed), args.count))
    table = pd.concat([errors(*each, models) for each in drawn], keys=range(args.count), names=["cosmology"])
    parameters = pd.DataFrame([p | {"sigma_8": results.get_sigma8_0()} for p, results in drawn]).drop(columns="A_s")
    by_cosmology = (table.query("z <= 2") ** 2).groupby("cosmology").mean() ** 0.5
    print("Rms by cosmology, z <= 2:", parameters.join(by_cosmology), sep="\n")
    print("\nRms by redshift:", (table**2).groupby("z").mean() ** 0.5, sep="\n")
    print("\nOverall:", scores(table), sep="\n")


if __name__ == "__main__":
    pd.set_option("display.precision", 4, "display.width", 160, "display.max_columns", 20)
    warnings.simplefilter("ignore", HalofitWarning)  # A model is scored beyond its range too.
    main()
