"""The whole calibration, from rows to coefficients with their uncertainties."""

from itertools import combinations, product

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.errors import ErrorModel, measure_errors, total_error
from halofit_lab.analysis.calibration.points import trusted_points
from halofit_lab.analysis.calibration.priors import EXTENSIONS, make_prior
from halofit_lab.analysis.calibration.refit import Problem
from halofit_lab.analysis.calibration.resolution import Twins
from halofit_lab.analysis.calibration.result import Calibrated
from halofit_lab.analysis.calibration.scores import distance_from_prior, rms_by_model, scored
from halofit_lab.analysis.calibration.validation import Resampler
from halofit_lab.analysis.scores import model_delta2, rms_error
from halofit_lab.errors import InputError
from halofit_lab.models.coefficients import SMITH03, TAKAHASHI12

_LOOSENESS = (0.0625, 0.125, 0.25, 0.5, 1.0)


def calibrate(rows: pd.DataFrame, min_modes: int) -> Calibrated:
    twins = Twins(rows[rows["role"] == "fit"])
    points = trusted_points(rows, twins, min_modes)
    used = points[points["used"]]
    if scored(used)["cosmology"].nunique() < 2:
        raise InputError("fewer than two cosmologies have trusted points. Use larger boxes or more particles.")

    everything, first = make_prior(tuple(EXTENSIONS)), Problem(used, ErrorModel())
    errors = measure_errors(used, first.residuals(everything, first.solve(everything).shifts))
    problem = Problem(used, errors)
    resampler = Resampler(problem, twins)
    trials = _cross_validate(resampler, used)
    extensions, looseness = trials.loc[trials["chosen"], ["extensions", "looseness"]].iloc[0]
    prior = make_prior(tuple(extensions.split()), looseness)
    solution = problem.solve(prior)
    coefficients = prior.shifted(solution.shifts)

    draws = prior.shifted(np.transpose(list(resampler.bootstrap(prior, solution.shifts)))[..., None])
    points = points.assign(
        error=total_error(points, errors),
        delta2_fitted=model_delta2(points, coefficients),
        fitted_error=np.log(model_delta2(points, draws)).std(axis=0, ddof=1),
        delta2_takahashi12=model_delta2(points, TAKAHASHI12),
        delta2_smith03=model_delta2(points, SMITH03),
    )
    all_scored = scored(points)
    fitted = all_scored[all_scored["used"]]
    record = {
        "calibrated": _ranges(fitted),
        "rms": rms_by_model(fitted),
        "rms_by_cosmology": {name: rms_by_model(own) for name, own in all_scored.groupby("cosmology", sort=False)},
        "points": used[used["role"] == "fit"].groupby("run", sort=False).size().to_dict(),
        "one_loop_points": int((used["role"] == "theory").sum()),
        "error_model": errors._asdict(),
        "prior": {
            "centre": "takahashi12",
            "extensions": extensions.split(),
            "looseness": looseness,
            "parameters_set_by_data": solution.free_parameters,
            "shifts_in_widths": dict(zip(prior.directions, solution.shifts, strict=True)),
            "change_of_power": distance_from_prior(fitted),
        },
        "uncertainty": {
            "power": {"median": fitted["fitted_error"].median(), "largest": fitted["fitted_error"].max()},
            "coefficients": {name: np.std(value, ddof=1) for name, value in vars(draws).items() if np.ndim(value)},
        },
    }
    return Calibrated(coefficients, record, points, trials)


def _cross_validate(resampler: Resampler, points: pd.DataFrame) -> pd.DataFrame:
    subsets = [subset for size in range(len(EXTENSIONS) + 1) for subset in combinations(EXTENSIONS, size)]
    shown, trials = points.index.isin(scored(points).index), []
    for extensions, looseness in product(subsets, _LOOSENESS):
        residuals, chi2 = resampler.leave_one_out(make_prior(extensions, looseness))
        trials.append((" ".join(extensions), looseness, chi2, rms_error(np.exp(residuals[shown]), 1)))
    table = pd.DataFrame(trials, columns=["extensions", "looseness", "chi2", "rms"])
    return table.assign(points=len(points), chosen=table.index == table["chi2"].idxmin())


def _ranges(points: pd.DataFrame) -> dict[str, list[float]]:
    points = points.assign(z=1 / points["a"] - 1, omega_curvature=0.0)
    names = ("omega_m_today", "sigma_8_today", "z", "n_eff", "curvature", "omega_m", "omega_curvature")
    ranges = {name: [round(float(limit), 3) for limit in points[name].agg(["min", "max"])] for name in names}
    return ranges | {"k": [0.0, round(points.groupby("a")["k"].max().min(), 1)]}
