"""From ladders, a design and converged power laws to the tables that the fit reads. All power is the cold matter's."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.binned import binned_rows
from halofit_lab.analysis.calibration.resolution import ARGUMENTS, twin_table
from halofit_lab.analysis.calibration.rows import K_UNIT, TableFile
from halofit_lab.analysis.calibration.survey.splice import splice_checks, spliced
from halofit_lab.analysis.cuts import is_correctable
from halofit_lab.analysis.rows import one_loop_epochs
from halofit_lab.analysis.self_similar.spectra import in_nonlinear_units
from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.background import EINSTEIN_DE_SITTER, Cosmology
from halofit_lab.cosmology.spectra import LinearSpectrum
from halofit_lab.cosmology.variance import missing_variance
from halofit_lab.io.ladders import Ladder
from halofit_lab.models.nonlinear_scale import nonlinear_scale
from halofit_lab.models.running import OWN_VARIANCE, damped_linear
from halofit_lab.models.running_inputs import running_columns
from halofit_lab.models.wiggles import wiggles_at
from halofit_lab.particles.run import Run

RESOLUTION_ARGUMENTS = (*ARGUMENTS, "ln_growth_to_target")
_ONE_LOOP_K = 0.002 * 2 ** np.arange(0, 10, 0.5)  # h/Mpc.
_MOST_ONE_LOOP_VARIANCE = 0.02  # sigma^2(1 / k). Delta^2 would be no guide, since steep spectra have larger loops.
_MOST_ONE_LOOP_SMEARING = 0.05  # k^2 sigma_v^2. Beyond it, the loop draws too much from scales that have collapsed.
_BOXES_OF_TWINS = 4  # The smallest. The larger ones never set the resolution.
_FIRST_TWIN_K = 0.2  # In k_Ny. Below it, resolution does not matter.


def gather(
    ladders: Sequence[Ladder], others: Sequence[pd.DataFrame], header: Mapping[str, object]
) -> dict[str, TableFile]:
    """`others` are points that need no correction, from `design_points` and `power_law_points`."""
    parts: dict[str, list[pd.DataFrame]] = {"spectra": [], "twins": [], "splice_checks": [], "controls": []}
    cosmologies = {}
    for ladder in ladders:
        sample, cosmology = _sample_and_cosmology(ladder)
        cosmologies[cosmology] = {"cosmology": cosmology, **ladder.parameters}
        for name, rows in ladder_tables(ladder).items():
            parts[name].append(rows.assign(sample=sample, cosmology=cosmology, ladder=ladder.name))
    tables = {name: pd.concat(own, ignore_index=True) for name, own in parts.items()}
    tables["spectra"] = pd.concat([tables["spectra"], *others], ignore_index=True).fillna({"ladder": "none"})
    files = {name: TableFile(rows, K_UNIT | dict(header), digits=7) for name, rows in tables.items()}
    return files | {"cosmologies": TableFile(pd.DataFrame(cosmologies.values()), {})}


def _sample_and_cosmology(ladder: Ladder) -> tuple[str, str]:
    sample, number, *_ = ladder.name.split("_")  # A repeated ladder has a further number.
    return sample, f"{sample}_{number}"


def ladder_tables(ladder: Ladder) -> dict[str, pd.DataFrame]:
    rows, run = ladder_rows(ladder), ladder.rungs[0].run
    spectra, checks = [], []
    for a, own in rows.groupby("a"):
        spectrum = spliced(own).loc[is_correctable].loc[lambda rows: rows["bin"] % 2 == 0]  # Neighbours add little.
        points = formula_points(spectrum["k"].to_numpy(), run.spectrum_at(a), run.cosmology, a)
        kept = {name: spectrum[name].to_numpy() for name in ("box", "bin", "modes", *RESOLUTION_ARGUMENTS)}
        delta2 = np.exp(spectrum["ln_ratio"].to_numpy()) * damped_linear(points, 1.0)
        missing = {box: missing_variance(run.spectrum_at(a), 2 * np.pi / box) for box in set(spectrum["box"])}
        kept["missing_variance"] = spectrum["box"].map(missing).to_numpy()
        spectra.append(points.assign(**kept, delta2_raw=delta2, kind="ladder"))
        checks.append(splice_checks(own).loc[is_correctable])
    small = rows[rows["box"] <= np.unique(rows["box"])[:_BOXES_OF_TWINS].max()]
    pairs = small[small["part"].isin(["twin", "full"])].assign(field=small["box"])
    twins = twin_table(pairs, ["box", "a"], RESOLUTION_ARGUMENTS)
    shifts = {
        "splice_checks": pd.concat(checks)[["part", "box", "a", "k", "k_nyquist", "ln_spliced", "ln_unspliced"]],
        "controls": _controls(rows),
    }
    return {
        "spectra": pd.concat([*spectra, _one_loop_points(run)]),
        "twins": twins[twins["k"] > _FIRST_TWIN_K * twins["k_nyquist"]],
        **{name: _with_variance(own, run) for name, own in shifts.items()},
    }


def ladder_rows(ladder: Ladder) -> pd.DataFrame:
    """`binned_rows`, with each run's `part`, and the growth that is left until its target of PLT."""
    powers = []
    for (part, run, _), power in zip(ladder.rungs, ladder.powers, strict=True):
        assert run.plt_target_z is not None
        left = run.cosmology.growth(1 / (1 + run.plt_target_z)) / run.cosmology.growth(power["a"].to_numpy())
        powers.append(power.assign(part=part, ln_growth_to_target=np.log(left)))
    return binned_rows([rung.run for rung in ladder.rungs], powers, _damped_linear)


def formula_points(k: FloatArray, linear: LinearSpectrum, cosmology: Cosmology, a: float) -> pd.DataFrame:
    """The formula's inputs, and halofit's for the ranges. `linear` is at the scale factor `a`."""
    scale = nonlinear_scale(linear, if_linear="saturate")
    return pd.DataFrame({"a": a, **running_columns(k, linear, cosmology, a), **scale._asdict()})


def design_points(points: pd.DataFrame, runs: Mapping[str, Run]) -> pd.DataFrame:
    """From a design's trusted points, which its own twins have corrected. `runs` has one of each cosmology."""
    parts = []
    for (name, a), own in points[points["simulated"] & (points["bin"] % 2 == 0)].groupby(["cosmology", "a"]):
        rows = formula_points(own["k"].to_numpy(), runs[name].spectrum_at(a), runs[name].cosmology, a)
        parts.append(rows.assign(cosmology=name, modes=own["modes"].to_numpy(), delta2_raw=own["delta2"].to_numpy()))
    return pd.concat(parts).assign(kind="design", sample="design")


def power_law_points(power: pd.DataFrame) -> pd.DataFrame:
    """From the table `converged_power`. Their k is in units of k_sigma."""
    parts = []
    for n, own in power.groupby("n"):
        rows = formula_points(own["k_over_k_sigma"].to_numpy(), in_nonlinear_units(n), EINSTEIN_DE_SITTER, 1.0)
        delta2, error = own["delta2"].to_numpy(), own["error"].to_numpy()
        parts.append(rows.assign(cosmology=f"n = {n:g}", delta2_raw=delta2, stated_error=error / delta2))
    points = pd.concat(parts)
    return points.assign(kind="power law", modes=np.inf, sample=points["cosmology"])  # No law can stand for another.


def _damped_linear(run: Run, a: float, k: FloatArray) -> FloatArray:
    linear = run.spectrum_at(a)
    return damped_linear({"delta2_linear": linear.delta2(k), **wiggles_at(k, linear)._asdict()}, 1.0)


def _one_loop_points(run: Run) -> pd.DataFrame:
    epochs = [
        formula_points(_ONE_LOOP_K, run.spectrum_at(a), run.cosmology, a).assign(delta2_raw=delta2)
        for _, a, delta2 in one_loop_epochs(run, _ONE_LOOP_K)
    ]
    points = pd.concat(epochs).assign(kind="one loop", modes=np.inf)
    return points[(points[OWN_VARIANCE] <= _MOST_ONE_LOOP_VARIANCE) & (points["smearing"] <= _MOST_ONE_LOOP_SMEARING)]


def _controls(rows: pd.DataFrame) -> pd.DataFrame:
    """`ln_shift` is that of each control's power over its twin's."""
    keys = ["box", "a", "bin"]
    twins, controls = (rows[rows["part"] == part].set_index(keys) for part in ("twin", "control"))
    shifts = controls.assign(ln_shift=controls["ln_ratio"] - twins["ln_ratio"]).loc[is_correctable]
    return shifts.reset_index()[["box", "a", "k", "k_nyquist", "ln_shift"]]


def _with_variance(rows: pd.DataFrame, run: Run) -> pd.DataFrame:
    rows = rows.reset_index(drop=True).assign(**{OWN_VARIANCE: np.nan})
    for a, own in rows.groupby("a"):
        columns = running_columns(own["k"].to_numpy(), run.spectrum_at(a), run.cosmology, a)
        rows.loc[own.index, OWN_VARIANCE] = columns[OWN_VARIANCE]
    return rows
