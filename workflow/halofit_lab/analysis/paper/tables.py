"""The paper's four tables with our values beside its own, and the refitted coefficients."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from halofit_lab.analysis.paper.hklm_fits import appendix_b_delta2, refit_appendix_b, refit_rows
from halofit_lab.analysis.paper.published import CDM_MODELS
from halofit_lab.analysis.paper.readings import readings_table
from halofit_lab.analysis.paper.results import Results, spectral_index
from halofit_lab.analysis.scores import rms_error
from halofit_lab.cosmology.spectra import EBW
from halofit_lab.models.coefficients import NAMES, SMITH03
from halofit_lab.models.nonlinear_scale import NonlinearScale, nonlinear_scale
from halofit_lab.models.scale_free_fits import PUBLISHED_FITS, ScaleFreeFit
from halofit_lab.particles.run import Run


def all_tables(results: Results) -> dict[str, pd.DataFrame]:
    """By the names in the catalogue."""
    history = _beside_paper(("eps_over_L", "a_initial", "a_final", "steps", "energy_error_pct"))
    densities, cdm = ("omega_m", "omega_lambda"), ("gamma", "sigma_8", "h", "box", "eps_over_L", "a_initial")
    return {
        "table1": run_table(results, ["scale_free"], ("n", "load", "delta2_kb", *history, "outputs")),
        "table2": run_table(results, ["flat", "open"], ("n", *densities, "delta2_kb", *history)),
        "table3": run_table(results, ["cdm_large", "cdm_small"], (*densities, *cdm, "steps", "energy_error_pct")),
        "table4": spectral_parameter_table(),
        "coefficients": coefficient_table(results),
        "hklm_fits": pd.DataFrame(_hklm_fit_rows(results)),
        "readings": readings_table(results),
    }


def run_table(results: Results, families: Iterable[str], columns: Iterable[str]) -> pd.DataFrame:
    rows = [run_facts(run, results.diagnostics[run.name]) for run in results.of_family(*families)]
    return pd.DataFrame(rows, columns=["run", "side", *columns])


def run_facts(run: Run, diagnostics: dict[str, Any]) -> dict[str, Any]:
    """All that a table may show of a run."""
    shape = {"gamma": run.spectrum.gamma, "sigma_8": run.spectrum.sigma_8} if isinstance(run.spectrum, EBW) else {}
    energy_error = diagnostics.get("energy_error")
    return {
        "run": run.name,
        "label": run.label,
        "side": run.side,
        "load": run.load,
        "seed": run.seed,
        "n": spectral_index(run),
        "delta2_kb": float(run.spectrum.delta2(run.k_box)),
        "omega_m": run.cosmology.omega_m,
        "omega_lambda": run.cosmology.omega_lambda,
        "h": run.cosmology.h,
        "box": run.box,
        "eps_over_L": run.softening / run.side,
        "a_initial": diagnostics.get("a_initial"),
        "a_final": run.outputs[-1],
        "steps": diagnostics.get("steps"),
        "substeps": diagnostics.get("substeps"),
        "energy_error_pct": np.nan if energy_error is None else 100 * energy_error,
        "missing_variance": diagnostics["outputs"][-1]["missing_variance"],
        "outputs": " ".join(f"{a:g}" for a in run.outputs),
        **shape,
        **{f"{name}_paper": value for name, value in run.published.items()},
    }


def spectral_parameter_table() -> pd.DataFrame:
    rows = [
        [model.label, *np.column_stack([nonlinear_scale(model.spectrum), model.table4]).ravel()]
        for model in CDM_MODELS.values()
    ]
    return pd.DataFrame(rows, columns=["model", *_beside_paper(NonlinearScale._fields)])


def coefficient_table(results: Results) -> pd.DataFrame:
    published, refitted = (np.array([getattr(c, name) for name in NAMES]) for c in (SMITH03, results.coefficients))
    held = np.isin(NAMES, results.fit_record["unconstrained"])
    return pd.DataFrame(
        {"name": NAMES, "published": published, "refitted": refitted, "change": refitted - published, "held": held}
    )


def _hklm_fit_rows(results: Results) -> Iterator[dict[str, Any]]:
    for n, published in PUBLISHED_FITS.items():
        rows = refit_rows(results.spectra, n)
        for origin, fit in (("published", published), ("refitted", refit_appendix_b(rows, n))):
            yield {
                "n": n,
                "fit": origin,
                **(fit._asdict() if fit else dict.fromkeys(ScaleFreeFit._fields, np.nan)),
                "rms": rms_error(appendix_b_delta2(rows, n, fit), rows.delta2) if fit and len(rows) else np.nan,
                "points": len(rows),
                "delta2_max": rows.delta2.max(),
            }


def _beside_paper(names: Iterable[str]) -> list[str]:
    return [column for name in names for column in (name, f"{name}_paper")]
