"""From the raw spectra of a design's runs to one spliced spectrum for each cosmology and epoch."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.binned import binned_rows
from halofit_lab.analysis.calibration.design.splice import splice_checks, spliced
from halofit_lab.analysis.calibration.resolution import twin_table
from halofit_lab.analysis.calibration.rows import K_UNIT, Measurement, TableFile, Tables, one_loop_rows
from halofit_lab.analysis.rows import formula_rows
from halofit_lab.analysis.scores import model_delta2
from halofit_lab.arrays import FloatArray
from halofit_lab.models.coefficients import TAKAHASHI12
from halofit_lab.models.halofit import halofit_delta2, halofit_inputs
from halofit_lab.particles.run import Run

K_MAX = 10.0  # h/Mpc.

# Takahashi's formula for a cosmological constant and no neutrinos. The correction has the rest.
BASE = replace(
    TAKAHASHI12, a_w=0.0, b_w=0.0, halo_nu=0.0, linear_nu=0.0, beta_nu_0=0.0, beta_nu_2=0.0, wiggle_damping=1.0
)


def gather(measurements: Sequence[Measurement], sha256: str) -> dict[str, TableFile]:
    members = defaultdict(list)
    for measurement in measurements:
        members[measurement.cosmology].append(measurement)
    all_rows, spectra = [], []
    for name, own in members.items():
        runs = [each.run for each in own]
        largest = max(runs, key=lambda run: (run.box, -run.side))  # Neither a twin nor a doubled run.
        all_rows.append(cosmology_rows(runs, [each.power for each in own]).assign(cosmology=name))
        spectra.append(spectrum_rows(largest, spliced(all_rows[-1], largest.side)))
    rows = pd.concat(all_rows, ignore_index=True)
    return {
        "cosmologies": TableFile(
            pd.DataFrame({"cosmology": name, **own[0].parameters} for name, own in members.items()), {}
        ),
        "spectra": TableFile(pd.concat(spectra), {**K_UNIT, "runs": len(measurements), "sha256": sha256}),
        "twins": TableFile(twins_of(rows), K_UNIT, digits=7),
        "splice_checks": TableFile(splice_checks(rows, largest.side), K_UNIT, digits=7),
    }


def source(tables: Tables) -> dict[str, Any]:
    header = tables["spectra"].attrs
    return {"runs": int(header["runs"]), "sha256": header["sha256"]}


def twins_of(rows: pd.DataFrame) -> pd.DataFrame:
    """The runs of one cosmology and one box have the same modes."""
    fields = rows.groupby(["cosmology", "box"]).ngroup()
    return twin_table(rows.assign(field=fields), ["cosmology", "box", "side", "a", "bin"])


def cosmology_rows(runs: Sequence[Run], powers: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The `binned_rows` of one cosmology's runs, up to K_MAX. Their `ln_ratio` is that to halofit."""
    return binned_rows(runs, [power[power["k_lo"] <= K_MAX] for power in powers], _base_delta2)


def _base_delta2(run: Run, a: float, k: FloatArray) -> FloatArray:
    return halofit_delta2(halofit_inputs(k, run.spectrum_at(a), run.cosmology, a, wiggles=True), BASE)


def spectrum_rows(run: Run, spliced: pd.DataFrame) -> pd.DataFrame:
    """One cosmology's spliced spectra and one-loop points, with all that the cuts and the formula need.

    `run` is any of its runs that has every output. All power is that of the cold matter.
    """
    measured = []
    for a, own in spliced.groupby("a"):
        epoch = _epoch_rows(run, a, own["k"].to_numpy())
        columns = {name: own[name].to_numpy() for name in own.columns.drop(["ln_ratio", "side"])}
        delta2 = np.exp(own["ln_ratio"].to_numpy()) * model_delta2(epoch, BASE)
        measured.append(epoch.assign(**columns, delta2_raw=delta2, simulated=True))
    rows = pd.concat([*measured, one_loop_rows(run, _epoch_rows).assign(simulated=False)], ignore_index=True)
    return rows.assign(cosmology=spliced["cosmology"].iloc[0]).drop(columns="run")


def _epoch_rows(run: Run, a: float, k: FloatArray) -> pd.DataFrame:
    cold, cosmology = run.spectrum_at(a), run.cosmology
    cold_share = (cosmology.omega_cold / cosmology.omega_m) ** 2  # Takahashi's formula is that of all matter.
    takahashi = halofit_delta2(halofit_inputs(k, cold.scaled(cold_share), cosmology, a), TAKAHASHI12) / cold_share
    rows = formula_rows(run.name, a, cold, cosmology, k, wiggles=True, for_correction=True)
    return rows.assign(delta2_takahashi12=takahashi)
