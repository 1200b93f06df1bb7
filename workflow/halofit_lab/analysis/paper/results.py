"""One preset's results, each file read when it is first needed."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from halofit_lab.analysis.cuts import passes_paper_cuts, verdict_rows
from halofit_lab.analysis.inputs import Inputs
from halofit_lab.analysis.paper.catalogue import GLASS_RUNS
from halofit_lab.analysis.paper.fit.selection import passes_cuts
from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.spectra import PowerLaw
from halofit_lab.io.coefficients import read_coefficients
from halofit_lab.io.run_json import read_run
from halofit_lab.models.coefficients import SMITH03, Coefficients
from halofit_lab.models.halofit import halofit_delta2, halofit_inputs
from halofit_lab.models.hklm import hklm_plane
from halofit_lab.models.pd96 import pd96
from halofit_lab.particles.run import Run

_TEXT_COLUMNS = ("run", "family", "load")
_FLAG_COLUMNS = ("resolved", "paper_cuts")
_NUMBER_COLUMNS = (
    *("a", "k", "modes", "delta2", "delta2_raw", "delta2_noise", "delta2_linear", "delta2_linear_hklm"),
    *("k_sigma", "n_eff", "curvature", "omega_m", "omega_lambda", "missing_variance"),
    *("delta2_pd96", "n", "k_0", "k_box", "k_nyquist", "side"),
)


class Results:
    """The runs of the paper's library, and the files that a step was given about them.

    `runs` default to those whose run.json is among the `inputs`. Users' own runs are dropped: the paper says nothing
    about them.
    """

    on_paper_cuts, fit_folder = False, "fit"

    def __init__(self, inputs: Inputs, runs: Sequence[Run] | None = None) -> None:
        runs = list(map(read_run, inputs.matching("runs/*/run.json"))) if runs is None else runs
        self.inputs, self.runs = inputs, {run.name: run for run in runs if run.family != "user"}

    def of_family(self, *families: str) -> list[Run]:
        return [run for run in self.runs.values() if run.family in families]

    @cached_property
    def spectra(self) -> pd.DataFrame:
        """Every corrected row, with the scales of its run."""
        if not self.runs:
            types = {object: _TEXT_COLUMNS, bool: _FLAG_COLUMNS, float: _NUMBER_COLUMNS}
            return pd.DataFrame({name: np.empty(0, kind) for kind, names in types.items() for name in names})
        frames = [with_scales(self.inputs.frame(f"corrected/{name}.csv"), run) for name, run in self.runs.items()]
        return pd.concat(frames, ignore_index=True)

    def judged(self) -> pd.DataFrame:
        """The rows of `spectra` on which a verdict may rest."""
        return verdict_rows(self.spectra)

    @cached_property
    def fit_table(self) -> pd.DataFrame:
        return self.inputs.frame(f"{self.fit_folder}/points.csv")

    @property
    def fit_rows(self) -> pd.DataFrame:
        """The rows of `spectra` that pass the fit's cuts."""
        if not self.runs:
            return self.spectra
        keys = ["run", "a", "k"]
        rows = self.spectra.merge(self.fit_table.loc[passes_cuts(self.fit_table), keys], on=keys)
        return rows[rows.family != "discreteness"]

    @cached_property
    def coefficients(self) -> Coefficients:
        return read_coefficients(self.inputs[f"{self.fit_folder}/coefficients.json"])[0]

    @cached_property
    def fit_record(self) -> dict[str, Any]:
        """What the fit wrote beside its coefficients."""
        return read_coefficients(self.inputs[f"{self.fit_folder}/coefficients.json"])[1]

    @cached_property
    def diagnostics(self) -> dict[str, dict[str, Any]]:
        return {name: self.inputs.json(f"measured/{name}/diagnostics.json") for name in self.runs}

    @cached_property
    def glass_power(self) -> pd.DataFrame | None:
        """Of the load of `glass_run`."""
        return self._if_given(f"measured/{self.glass_run.load if self.glass_run else 'glass'}/power.csv")

    @property
    def glass_run(self) -> Run | None:
        """The n = -2 run whose glass is most like the paper's."""
        return next((self.runs[name] for name in GLASS_RUNS if name in self.runs), None)

    @cached_property
    def estimator_check(self) -> pd.DataFrame | None:
        return self._if_given("measured/estimator_check.csv")

    def _if_given(self, name: str) -> pd.DataFrame | None:
        return self.inputs.frame(name) if self.runs and name in self.inputs else None

    def slices(self, run: str) -> dict[float, Any]:
        """Particle counts in a slab, by scale factor."""
        with np.load(self.inputs[f"measured/{run}/slices.npz"]) as stored:
            return dict(zip(stored["a"].tolist(), stored["counts"], strict=True))


def with_power(rows: pd.DataFrame, delta2: pd.Series, runs: Mapping[str, Run]) -> pd.DataFrame:
    """Rows of these runs with another nonlinear power, which also moves them on the HKLM plane."""
    linear = np.zeros(len(rows))
    k, positive = rows.k.to_numpy(), delta2.to_numpy().clip(0)
    for (name, a), index in rows.groupby(["run", "a"]).indices.items():
        linear[index] = hklm_plane(k[index], positive[index], runs[name].spectrum_at(a))
    return rows.assign(delta2=delta2, delta2_linear_hklm=linear)


def at_epochs(rows: pd.DataFrame, epochs: Sequence[float]) -> pd.DataFrame:
    """The rows at these scale factors, which may be given to four digits."""
    return rows[np.isclose(rows.a.to_numpy()[:, None], epochs, rtol=1e-3).any(axis=1)]


def spectral_index(run: Run) -> float:
    """n for a power law, else NaN."""
    return float(run.spectrum.n) if isinstance(run.spectrum, PowerLaw) else np.nan


def with_scales(rows: pd.DataFrame, run: Run) -> pd.DataFrame:
    """The rows with what describes their run. For a power law, `k_0` is where the linear Delta^2 is 1."""
    n = spectral_index(run)
    return rows.assign(
        family=run.family,
        load=run.load,
        side=run.side,
        k_box=run.k_box,
        k_nyquist=run.k_nyquist,
        n=n,
        paper_cuts=passes_paper_cuts(rows, run),
        k_0=rows.k * rows.delta2_linear ** (-1 / (3 + n)),
    )


def model_curves(k: FloatArray, run: Run, a: float, refitted: Coefficients) -> dict[str, FloatArray]:
    """Delta^2 of each formula at `k` h/Mpc, under the names that the figures give their curves."""
    spectrum = run.spectrum_at(a)
    inputs = halofit_inputs(k, spectrum, run.cosmology, a)
    return {
        "halofit": halofit_delta2(inputs, SMITH03),
        "refit": halofit_delta2(inputs, refitted),
        "pd96": pd96(k, spectrum, run.cosmology, a),
    }
