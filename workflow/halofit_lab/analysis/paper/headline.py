"""The numbers on which the paper's conclusions rest: its own, ours by its method, and ours with better resolution."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from halofit_lab.analysis.cuts import MIN_K_OVER_K_SIGMA
from halofit_lab.analysis.inputs import Inputs
from halofit_lab.analysis.paper import published
from halofit_lab.analysis.paper.claims.accuracy import jmw95_rms
from halofit_lab.analysis.paper.hklm_fits import (
    Slope,
    nonlinear_floor,
    nonlinear_slope,
    plane_slope,
    quasi_linear_slope,
    scale_free_rows,
    spans_enough,
)
from halofit_lab.analysis.paper.pd96_refit import MIN_POINTS, pd96_at, refit_pd96
from halofit_lab.analysis.paper.published import INDICES, INFALL_INDICES, INFALL_XI, RMS_QUANTITIES
from halofit_lab.analysis.paper.results import Results
from halofit_lab.analysis.scores import rms_error, rms_of_models
from halofit_lab.analysis.self_similar.spectra import formula_delta2, in_nonlinear_units
from halofit_lab.models.hklm import hklm_plane
from halofit_lab.models.scale_free_fits import NONLINEAR_SLOPES
from halofit_lab.models.slopes import infall_of_slope
from halofit_lab.plotting.series import pick

Value = tuple[float, float]  # With its error.
_UNKNOWN = (np.nan, np.nan)
_ROWS = [
    *((quantity, np.nan) for quantity in ("points", *RMS_QUANTITIES)),
    *((quantity, n) for quantity in ("quasi_linear_slope", "nonlinear_slope") for n in INDICES),
    *(("infall", n) for n in INFALL_INDICES),
]


def headline_table(resolved: Results, paper_cuts: Results, inputs: Inputs) -> pd.DataFrame:
    """Rms errors are fractions, and slopes are on the HKLM plane. What the runs do not reach is NaN."""
    columns = {
        "paper": _printed(),
        "paper_cuts": _measured(paper_cuts),
        "converged": _converged(inputs),
        "resolved": _measured(resolved),
    }
    parts = [pd.DataFrame(values, columns=[name, f"{name}_error"], dtype=float) for name, values in columns.items()]
    return pd.concat([pd.DataFrame(_ROWS, columns=["quantity", "n"]), *parts], axis=1)


def _printed() -> Iterator[Value]:
    models = ("halofit", "halofit", "pd96", "jmw95", "pd96_refitted")
    yield from _without_errors([np.nan, *(published.RMS_ERRORS[model] for model in models)])
    yield from ((published.QUASI_LINEAR_SLOPES[n], published.QUASI_LINEAR_ERRORS[n]) for n in INDICES)
    yield from _with_infall({n: (NONLINEAR_SLOPES[n], published.NONLINEAR_ERRORS[n]) for n in INDICES})


def _measured(results: Results) -> Iterator[Value]:
    rows = results.fit_rows
    rms, scale_free = rms_of_models(rows, results.coefficients), pick(rows, family="scale_free")
    older = rms["pd96"], jmw95_rms(scale_free) if len(scale_free) else np.nan, _pd96_refitted(rows.dropna(subset="n"))
    yield from _without_errors([len(rows), rms["smith03"], rms["fitted"], *older])
    yield from (_value(quasi_linear_slope(scale_free_rows(results, n))) for n in INDICES)
    yield from _with_infall({n: _value(nonlinear_slope(results, n)) for n in INDICES})


def _converged(inputs: Inputs) -> Iterator[Value]:
    """Here h is measured by pair conservation, where the other columns infer it from a slope."""
    if "tables/converged_power.csv" not in inputs or (power := inputs.frame("tables/converged_power.csv")).empty:
        return
    power = power[power.k_over_k_sigma > MIN_K_OVER_K_SIGMA]
    rows = pd.concat(_with_formulas(power[power.n == n], n) for n in power.n.unique())
    halofit, pd96, jmw95 = (rms_error(rows[name], rows.delta2) for name in ("smith03", "pd96", "jmw95"))
    yield from _without_errors([len(rows), halofit, np.nan, pd96, jmw95, _pd96_refitted(rows)])
    yield from (_value(quasi_linear_slope(pick(rows, n=n))) for n in INDICES)
    for slope in (plane_slope(pick(rows, n=n), nonlinear_floor(n)) for n in INDICES):
        yield _value(slope if slope and spans_enough(slope) else None)
    infall = inputs.frame("tables/stable_clustering.csv")
    yield from (_infall_at_reference_xi(pick(infall, n=n)) for n in INFALL_INDICES)


def _infall_at_reference_xi(infall: pd.DataFrame) -> Value:
    if not infall.xi.min() <= INFALL_XI <= infall.xi.max():
        return _UNKNOWN
    h, error = (float(np.interp(np.log(INFALL_XI), np.log(infall.xi), infall[name])) for name in ("h", "h_error"))
    return h, error


def _with_formulas(rows: pd.DataFrame, n: float) -> pd.DataFrame:
    k, spectrum = rows.k_over_k_sigma.to_numpy(), in_nonlinear_units(n)
    linear = {"delta2_linear": spectrum.delta2(k), "delta2_linear_hklm": hklm_plane(k, rows.delta2, spectrum)}
    return rows.assign(**formula_delta2(k, n), **linear, omega_m=1.0, omega_lambda=0.0)


def _pd96_refitted(power_laws: pd.DataFrame) -> float:
    if len(power_laws) < MIN_POINTS:
        return np.nan
    return rms_error(pd96_at(power_laws, refit_pd96(power_laws)), power_laws.delta2)


def _with_infall(slopes: Mapping[float, Value]) -> Iterator[Value]:
    yield from slopes.values()
    yield from ((infall_of_slope(slopes[n][0]), infall_of_slope(slopes[n][1])) for n in INFALL_INDICES)


def _value(slope: Slope | None) -> Value:
    return (slope.value, slope.error) if slope else _UNKNOWN


def _without_errors(values: Sequence[float | None]) -> Iterator[Value]:
    return ((np.nan if value is None else value, np.nan) for value in values)
