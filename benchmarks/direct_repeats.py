"""How far to trust a cosmology of the set `direct`: its pair of runs, repeated with other phases and boxes."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.continuation import continued
from halofit_lab.cosmology.spectra import Tabulated
from halofit_lab.engines.in_memory import measured_outputs
from halofit_lab.models.nonlinear_scale import nonlinear_scale
from halofit_lab.particles.run import Run

sys.path.insert(0, str(Path(__file__).parent))
from reference_sets import powers, read_set, rms

REDSHIFTS = (1, 0)


def reference_run(name: str) -> Run:
    """The method of the set: a box of 100 / k_sigma, from a grid with 2LPT. It does not record its particle count."""
    universes, linear, _ = read_set("direct")
    cosmology = Cosmology.from_settings(universes.loc[name].to_dict())
    total = continued(Tabulated(*linear.query("cosmology == @name and z == 0")[["k", "p_linear"]].to_numpy().T))
    return Run(
        name=name,
        label=name,
        family="user",
        cosmology=cosmology,
        spectrum=total.scaled(1 / cosmology.cold_share),
        box=float(100 / nonlinear_scale(total).k_sigma),
        side=128,
        load="grid",
        seed=0,
        softening=0.04,
        outputs=tuple(1 / (1 + z) for z in REDSHIFTS),
        order=2,
        fixed_amplitudes=True,
    )


def pair_power(run: Run, rows: pd.MultiIndex, threads: int) -> pd.Series:
    """Of all matter in (Mpc/h)^3, at the z and k of `rows`."""
    power = pd.Series(0.0, rows)
    for half in (run, replace(run, reversed_phases=True)):
        for z, output in zip(
            REDSHIFTS, measured_outputs(half, "default", interlace=True, threads=threads), strict=True
        ):
            ln_power = np.interp(np.log(power[z].index), np.log(output.power.k), np.log(output.power.p_raw))
            power[z] += np.exp(ln_power) * run.cosmology.cold_share / 2
    return power


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cosmology", choices=["sa15", "sa16", "sa20"])
    parser.add_argument("--pairs", type=int, default=8)
    parser.add_argument("--enlarge", type=float, default=1, help="multiplies the side of the box")
    parser.add_argument("--side", type=int, default=128, help="particles per side")
    parser.add_argument("--threads", type=int, default=2)
    args = parser.parse_args()
    known, run = powers("direct", ["refit3"]).loc[args.cosmology], reference_run(args.cosmology)
    run = replace(run, box=args.enlarge * run.box, side=args.side)
    pairs = pd.DataFrame(
        {seed: pair_power(replace(run, seed=seed), known.index, args.threads) for seed in range(args.pairs)}
    )
    mean = pairs.mean(axis=1)
    offsets = (known.div(mean, axis=0) - 1).assign(scatter=pairs.std(axis=1) / mean)
    print("Over the mean of the pairs, less 1. `scatter` is that of one pair:", offsets.to_string(), sep="\n")
    print("Rms:", rms(offsets).to_string(), sep="\n")
    print("Rms of refit3 against each pair:", rms(pairs.rdiv(known["refit3"], axis=0) - 1).to_string(), sep="\n")


if __name__ == "__main__":
    pd.set_option("display.float_format", "{:.4f}".format)
    main()
