"""The course of every calibration: trusted points, the resolution correction, a fit, and its uncertainty.

A `Method` supplies the points, and a `Solver` for its formula. Resampling, scoring and the record are done here.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.resolution import Counts, ResolutionFit
from halofit_lab.analysis.calibration.rows import Tables
from halofit_lab.analysis.scores import model_delta2, rms_error
from halofit_lab.arrays import FloatArray
from halofit_lab.errors import InputError
from halofit_lab.models.coefficients import Coefficients
from halofit_lab.models.running import RunningFormula

SCORED_K_MIN = 0.1  # h/Mpc. Below it, a box's few modes scatter more than the formulas differ.
_RESAMPLINGS = 100


class Sample(NamedTuple):
    """The fitted points, with some boxes or cosmologies repeated or left out."""

    times: FloatArray  # How often each point is used.
    ln_shift: FloatArray  # The change in its ln Delta^2, because the resolution correction is fitted again.


class Resampler:
    """Makes samples of `points`, whose independent parts are those of the resolution fit."""

    def __init__(self, points: pd.DataFrame, resolution: ResolutionFit) -> None:
        self._units, self._resolution = points[resolution.unit], resolution
        self._terms, self._weights = resolution.terms(points), resolution.weights()

    def sample(self, counts: Counts) -> Sample:
        times = self._units.map(dict(counts)).fillna(0).to_numpy()
        return Sample(times, -self._terms @ (self._resolution.weights(counts) - self._weights))

    def bootstrap(self, strata: Sequence[Sequence[str]]) -> Iterator[Sample]:
        """Each stratum's boxes or cosmologies are drawn with replacement, as many as it has."""
        stream = np.random.PCG64(0)  # Its raw output is the same in every release of NumPy.
        for _ in range(_RESAMPLINGS):
            drawn = [names[int(number) % len(names)] for names in strata for number in stream.random_raw(len(names))]
            yield self.sample(Counter(drawn))


class Solver(Protocol):
    """A formula whose form has been chosen by cross-validation, and which has been fitted to all its points."""

    points: pd.DataFrame
    trials: pd.DataFrame  # The scores of cross-validation.
    strata: list[list[str]]  # For the bootstrap.

    @property
    def coefficients(self) -> Coefficients | RunningFormula: ...

    def refit(self, sample: Sample) -> FloatArray:
        """The parameters of the same form that fit `sample`."""

    def ln_power(self, parameters: FloatArray) -> FloatArray:
        """ln Delta^2 at each point, apart from any term that the parameters do not change."""

    def further_columns(self) -> dict[str, Any]:
        """For points.csv."""

    def ranges(self, scored: pd.DataFrame) -> dict[str, list[float]]:
        """Outside these, a prediction warns."""

    def record(self, scored: pd.DataFrame) -> dict[str, Any]:
        """For coefficients.json. `scored` also has the points of runs that are only compared."""

    def uncertainties(self, draws: FloatArray) -> dict[str, Any]:
        """Of the coefficients, given one row of parameters for each resampling."""


class Method(NamedTuple):
    source: Callable[[Tables], dict[str, Any]]  # The fitted `runs`, and the `sha256` of their spectra.
    resolution_fit: Callable[[Tables], ResolutionFit]
    trusted_points: Callable[[Tables, ResolutionFit, int], pd.DataFrame]  # Takes the fewest modes in a bin.
    scored: Callable[[pd.DataFrame], pd.DataFrame]  # The points over which an rms error is quoted.
    models: Mapping[str, str]  # The title of each model that is scored. Its power is the column `delta2_NAME`.
    solver: Callable[[pd.DataFrame, Resampler, Tables], Solver]


class Calibrated(NamedTuple):
    coefficients: Coefficients | RunningFormula
    record: dict[str, Any]
    points: pd.DataFrame
    cross_validation: pd.DataFrame


def calibrate(method: Method, tables: Tables, min_modes: int) -> Calibrated:
    resolution = method.resolution_fit(tables)
    points = method.trusted_points(tables, resolution, min_modes)
    if method.scored(fitted_only(points))[resolution.unit].nunique() < 2:
        raise InputError("too few runs have trusted points to cross-validate. Use larger boxes or more particles.")
    resampler = Resampler(fitted_only(points), resolution)
    solver = method.solver(points, resampler, tables)
    draws = np.array([solver.refit(sample) for sample in resampler.bootstrap(solver.strata)])
    points = solver.points.assign(
        delta2_fitted=model_delta2(points, solver.coefficients),
        fitted_error=np.std([solver.ln_power(draw) for draw in draws], axis=0, ddof=1),
        **solver.further_columns(),
    )
    scored = method.scored(points)
    fitted = fitted_only(scored)
    power_error = {"median": fitted["fitted_error"].median(), "largest": fitted["fitted_error"].max()}
    record = {
        "calibrated": solver.ranges(fitted),
        "beyond_range": "takahashi12",  # The model that predictions blend into, where the fit had no data.
        "rms": rms_by_model(fitted, method.models),
        **solver.record(scored),
        "uncertainty": {"power": power_error, **solver.uncertainties(draws)},
    }
    return Calibrated(solver.coefficients, record, points, solver.trials)


def fitted_only(points: pd.DataFrame) -> pd.DataFrame:
    """Without the runs that are only compared, if the method has any."""
    return points[points["used"]] if "used" in points else points


def rms_by_model(points: pd.DataFrame, models: Iterable[str]) -> dict[str, float]:
    return {model: rms_error(points[f"delta2_{model}"], points["delta2"]) for model in models}
