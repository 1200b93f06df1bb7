"""Weighted least squares for Takahashi's coefficients in ln Delta^2, with errors that the boxes' scatter sets."""

from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize

from halofit_lab.analysis.calibration.driver import Method, Resampler, Sample, fitted_only, rms_by_model
from halofit_lab.analysis.calibration.lcdm.points import resolution_fit, scored, trusted_points
from halofit_lab.analysis.calibration.lcdm.priors import EXTENSIONS, Prior, make_prior
from halofit_lab.analysis.calibration.lcdm.rows import source
from halofit_lab.analysis.calibration.rows import Tables
from halofit_lab.analysis.rows import inputs_of
from halofit_lab.analysis.scores import rms_error
from halofit_lab.arrays import FloatArray
from halofit_lab.errors import InputError
from halofit_lab.models.coefficients import SMITH03, TAKAHASHI12
from halofit_lab.models.halofit import halofit_delta2

MODELS = {"fitted": "this calibration", "takahashi12": "Takahashi 2012", "smith03": "Smith 2003"}
_LOOSENESS = (0.0625, 0.125, 0.25, 0.5, 1.0)  # The factors on the prior's widths that cross-validation tries.
_STEP = 1e-6  # Of the finite differences, in prior widths.
_CORRELATED_POINTS = 10  # About so many neighbours in k and time count as one.
_TYPICAL_SIZE = 100  # k_sigma times the side of a box.


class ErrorModel(NamedTuple):
    """Errors of ln Delta^2. The defaults are the starting guess."""

    floor: float = 0.01  # What the formula cannot follow.
    mode_noise: float = 1.0  # A factor on the expected noise of a bin's modes.
    sample_variance: float = 0.03  # Of the nonlinear share of the power, in one box of _TYPICAL_SIZE at k = k_sigma.
    k_index: float = 0.3  # The sample variance falls as this power of k, and as the root of the box's volume.


def _error_parts(points: pd.DataFrame, model: ErrorModel) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The noise of a bin's modes, the sample variance, and the error of the resolution correction."""
    k, k_sigma, runs = (points[name].to_numpy() for name in ("k", "k_sigma", "runs"))
    # With fixed amplitudes only the nonlinear share of the power scatters, and a pair cancels its cross term too.
    share = -np.expm1(-points["smearing"].to_numpy())
    scattering = np.where(runs > 1, share**2 / 2, share * (2 - share))
    noise = model.mode_noise * np.sqrt(2 * scattering / points["modes"].to_numpy())
    size = k_sigma * points["box"].to_numpy() / _TYPICAL_SIZE
    shared = model.sample_variance * share * size**-1.5 * (k / k_sigma) ** -model.k_index / np.sqrt(runs)
    return noise, shared, points["resolution_error"].to_numpy()


def total_error(points: pd.DataFrame, model: ErrorModel) -> FloatArray:
    return np.hypot(np.linalg.norm(_error_parts(points, model), axis=0), model.floor)


def measure_errors(points: pd.DataFrame, residuals: FloatArray) -> ErrorModel:
    """The model under which the boxes' `residuals` about a common fit are likeliest."""
    guess = np.array(ErrorModel())

    def cost(ln_factors: FloatArray) -> FloatArray:
        error = total_error(points, ErrorModel(*guess * np.exp(ln_factors)))
        # The last term keeps what a few boxes cannot tell within a factor of about 2 of the guess.
        return np.sum((residuals / error) ** 2 / 2 + np.log(error)) / _CORRELATED_POINTS + ln_factors @ ln_factors

    best = optimize.minimize(cost, np.zeros(len(guess)), method="L-BFGS-B", bounds=[(-2, 2)] * len(guess))
    # Rounded, so that the fit does not depend on the last digits of this search.
    return ErrorModel(*(float(f"{value:.2g}") for value in guess * np.exp(best.x)))


class Solution(NamedTuple):
    shifts: FloatArray  # From the prior's centre, in its widths.
    free_parameters: float  # How many of them the data, and not the prior, decide.


class Problem:
    """A table of points with their errors, ready to be fitted many times."""

    def __init__(self, points: pd.DataFrame, errors: ErrorModel) -> None:
        self.points = points
        self._inputs, self._ln_measured = inputs_of(points), np.log(points["delta2"].to_numpy())
        self.total_error = total_error(points, errors)

    def residuals(self, prior: Prior, shifts: FloatArray) -> FloatArray:
        return self._ln_model(prior, shifts) - self._ln_measured

    def solve(self, prior: Prior, sample: Sample | None = None, start: FloatArray | None = None) -> Solution:
        times, ln_shift = sample or (1, 0)
        weight, measured = np.sqrt(times) / self.total_error, self._ln_measured + ln_shift
        identity = np.eye(len(prior.directions))

        def objective(shifts: FloatArray) -> FloatArray:
            return np.concatenate([weight * (self._ln_model(prior, shifts) - measured), shifts])

        def jacobian(shifts: FloatArray) -> FloatArray:
            stepped = self._ln_model(prior, (shifts[:, None] + _STEP * identity)[..., None])
            return np.vstack([(weight * (stepped - self._ln_model(prior, shifts)) / _STEP).T, identity])

        with np.errstate(all="ignore"):  # The optimiser backs away from a trial step that overflows.
            start = np.zeros(len(identity)) if start is None else start
            result = optimize.least_squares(objective, start, jacobian, ftol=1e-8, max_nfev=500)
        if not result.success:
            raise InputError("the calibration does not converge. Check each run's linear spectrum, or add runs.")
        return Solution(result.x, float(len(identity) - np.trace(np.linalg.inv(result.jac.T @ result.jac))))

    def leave_one_out(self, prior: Prior, resampler: Resampler) -> FloatArray:
        """ln(model / measured) at each point, from a fit that lacked its cosmology, or its box if there is no other."""
        residuals, start = np.empty(len(self.points)), self.solve(prior).shifts
        part = self.points["cosmology" if self.points["cosmology"].nunique() > 1 else "field"]
        for name, rows in part.groupby(part).indices.items():
            others = resampler.sample(dict.fromkeys(self.points["field"][part != name], 1))
            residuals[rows] = self.residuals(prior, self.solve(prior, others, start).shifts)[rows]
        return residuals

    def _ln_model(self, prior: Prior, shifts: FloatArray) -> FloatArray:
        return np.log(halofit_delta2(self._inputs, prior.shifted(shifts)))


class CoefficientSolver:
    """The `Solver` whose parameters are shifts from the centre of the prior, in its widths."""

    def __init__(self, points: pd.DataFrame, resampler: Resampler, tables: Tables) -> None:
        used, widest = fitted_only(points), make_prior(tuple(EXTENSIONS))
        first = Problem(used, ErrorModel())
        self._errors = measure_errors(used, first.residuals(widest, first.solve(widest).shifts))
        self._problem, self._inputs = Problem(used, self._errors), inputs_of(points)
        self.points = points.assign(error=total_error(points, self._errors))
        self.trials = self._cross_validate(resampler)
        extensions, self._looseness = self.trials.loc[self.trials["chosen"], ["extensions", "looseness"]].iloc[0]
        self._extensions = extensions.split()
        self._prior = make_prior(tuple(self._extensions), self._looseness)
        self._solution = self._problem.solve(self._prior)
        self.coefficients = self._prior.shifted(self._solution.shifts)
        # Each box is drawn from those of its size, so that no range of k goes missing.
        self.strata = [fields.unique().tolist() for _, fields in used.groupby("box")["field"]]

    def _cross_validate(self, resampler: Resampler) -> pd.DataFrame:
        subsets = [subset for size in range(len(EXTENSIONS) + 1) for subset in combinations(EXTENSIONS, size)]
        points, trials = self._problem.points, []
        is_scored = points.index.isin(scored(points).index)
        for extensions, looseness in product(subsets, _LOOSENESS):
            residuals = self._problem.leave_one_out(make_prior(extensions, looseness), resampler)
            chi2 = float(np.sum((residuals / self._problem.total_error) ** 2))
            trials.append((" ".join(extensions), looseness, chi2, rms_error(np.exp(residuals[is_scored]), 1)))
        table = pd.DataFrame(trials, columns=["extensions", "looseness", "chi2", "rms"])
        return table.assign(points=len(points), chosen=table.index == table["chi2"].idxmin())

    def refit(self, sample: Sample) -> FloatArray:
        return self._problem.solve(self._prior, sample, self._solution.shifts).shifts

    def ln_power(self, parameters: FloatArray) -> FloatArray:
        return np.log(halofit_delta2(self._inputs, self._prior.shifted(parameters)))

    def further_columns(self) -> dict[str, Any]:
        published = {"takahashi12": TAKAHASHI12, "smith03": SMITH03}
        return {f"delta2_{name}": halofit_delta2(self._inputs, formula) for name, formula in published.items()}

    def ranges(self, scored: pd.DataFrame) -> dict[str, list[float]]:
        points = scored.assign(z=1 / scored["a"] - 1, omega_curvature=0.0)
        names = ("omega_m_today", "sigma_8_today", "z", "n_eff", "curvature", "omega_m", "omega_curvature")
        ranges = {name: [round(float(limit), 3) for limit in points[name].agg(["min", "max"])] for name in names}
        return ranges | {"k": [0.0, round(points.groupby("a")["k"].max().min(), 1)]}

    def record(self, scored: pd.DataFrame) -> dict[str, Any]:
        used, fitted = self._problem.points, fitted_only(scored)
        change = (fitted["delta2_fitted"] / fitted["delta2_takahashi12"] - 1).to_numpy()
        by_cosmology = scored.groupby("cosmology", sort=False)
        left_out = scored[~scored["used"]]
        return {
            "rms_left_out": rms_by_model(left_out, MODELS) if len(left_out) else {},
            "rms_by_cosmology": {name: rms_by_model(own, MODELS) for name, own in by_cosmology},
            "points": used[used["role"] == "fit"].groupby("run", sort=False).size().to_dict(),
            "one_loop_points": int((used["role"] == "theory").sum()),
            "error_model": self._errors._asdict(),
            "prior": {
                "centre": "takahashi12",
                "extensions": self._extensions,
                "looseness": self._looseness,
                "parameters_set_by_data": self._solution.free_parameters,
                "shifts_in_widths": dict(zip(self._prior.directions, self._solution.shifts, strict=True)),
                "change_of_power": {
                    "rms": np.sqrt(np.mean(change**2)),
                    "lowest": change.min(),
                    "highest": change.max(),
                },
            },
        }

    def uncertainties(self, draws: FloatArray) -> dict[str, Any]:
        drawn = vars(self._prior.shifted(draws.T))
        return {"coefficients": {name: np.std(values, ddof=1) for name, values in drawn.items() if np.ndim(values)}}


METHOD = Method(source, resolution_fit, trusted_points, scored, MODELS, CoefficientSolver)
