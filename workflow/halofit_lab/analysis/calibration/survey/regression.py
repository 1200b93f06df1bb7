"""Least squares for the coefficients of the running formula, and the choice of its form by cross-validation."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import solve

from halofit_lab.arrays import FloatArray
from halofit_lab.models.running import ErrorBar, RunningFormula, damped_linear, features, gate_of
from halofit_lab.models.running_inputs import VARIANCES

FOLDS = 5
_STARTS = 3  # Fits from different starts agree at the points, and their mean is safer between them.
_FLOOR, _GATE, _WIGGLE_DAMPING = 0.01, 0.1, 1.0
_LEAST_SPREAD = 0.4  # A narrower combination of the inputs is not magnified to unit width.
_PRIOR_WIDTHS = 1.0, 1.0, 0.1  # Of the linear factors, the heights and the weights, for inputs of unit width.
_START_WIDTH = 0.3  # Of the weights' seeded start.
_MOST_STEPS, _CONVERGED = 100, 3e-5  # The last is a step's gain, as a fraction of chi^2.
_DIGITS = 5
_TOLERANCE = 1.02  # A shorter formula wins if its error is within this factor of the least.


class Form(NamedTuple):
    terms: int  # Of each start.
    stiffness: float  # Multiplies the prior's share of chi^2.


FORMS = [Form(*values) for values in product((16, 24), (1.0, 3.0))]


class Regression:
    """Parameters have a row for each start: the linear factors, heights and weights, for uncorrelated inputs."""

    def __init__(self, points: pd.DataFrame, form: Form) -> None:
        self.form, self._points = form, points
        self._gate, self._weight = gate_of(points, _GATE), 1 / points["error"].to_numpy()
        x = features(points, _FLOOR)
        self._whitening = _whitening(x, self._gate)
        self._x = self._whitening @ x
        self._sizes = len(x), form.terms, form.terms * len(x)
        self._prior = form.stiffness * np.repeat(_PRIOR_WIDTHS, self._sizes) ** -2.0
        self.target = np.log(points["delta2"].to_numpy() / damped_linear(points, _WIGGLE_DAMPING))

    def start(self) -> FloatArray:
        uniform = np.random.PCG64(0).random_raw((_STARTS, self._sizes[2])) / 2**64  # The same in every NumPy.
        return np.hstack([np.zeros((_STARTS, sum(self._sizes[:2]))), _START_WIDTH * np.sqrt(12) * (uniform - 0.5)])

    def ln_boost(self, parameters: FloatArray) -> FloatArray:
        linear, heights, weights = self._mean(parameters)
        return self._gate * (linear @ self._x + heights @ np.tanh(weights @ self._x))

    def fit(self, counts: FloatArray, target: FloatArray, start: FloatArray, steps: int = _MOST_STEPS) -> FloatArray:
        """`counts` say how often each point is used."""
        return np.array([self._descend(counts, target, row, steps) for row in start])

    def _descend(self, counts: FloatArray, target: FloatArray, start: FloatArray, steps: int) -> FloatArray:
        """By Levenberg and Marquardt's method.

        SciPy's would factorise the whole Jacobian in each step, which takes many times as long as its square does.
        """
        used = counts > 0
        x, weight = self._x[:, used], (np.sqrt(counts) * self._weight)[used]
        scale, wanted = weight * self._gate[used], weight * target[used]

        def misfit(parameters: FloatArray) -> tuple[float, FloatArray, FloatArray]:
            linear, heights, weights = self._split(parameters)
            terms = np.tanh(weights @ x)
            residuals = scale * (linear @ x + heights @ terms) - wanted
            return residuals @ residuals + self._prior @ parameters**2, residuals, terms

        parameters, damping, (chi2, residuals, terms) = start, 1e3, misfit(start)
        for _ in range(steps):
            slopes = (1 - terms**2) * self._split(parameters)[1][:, None] * scale
            jacobian = np.concatenate([x * scale, terms * scale, (slopes[:, None] * x).reshape(-1, len(scale))])
            curvature, gradient = jacobian @ jacobian.T, jacobian @ residuals + self._prior * parameters
            while True:
                trial = parameters - solve(curvature + np.diag(self._prior + damping), gradient, assume_a="pos")
                if (found := misfit(trial))[0] <= chi2:
                    break
                damping *= 3
            gain, parameters, damping, (chi2, residuals, terms) = chi2 - found[0], trial, damping / 3, found
            if gain <= _CONVERGED * chi2:
                break
        return parameters

    def formula(self, parameters: FloatArray, error_bar: ErrorBar) -> RunningFormula:
        linear, heights, weights = self._mean(parameters)
        return RunningFormula(
            floor=_FLOOR,
            gate=_GATE,
            wiggle_damping=_WIGGLE_DAMPING,
            linear=(linear @ self._whitening).round(_DIGITS).tolist(),
            heights=heights.round(_DIGITS).tolist(),
            weights=(weights @ self._whitening).round(_DIGITS).tolist(),
            highest_variances=[float(f"{1.01 * self._points[name].max():.3g}") for name in VARIANCES.values()],
            error_bar=error_bar,
        )

    def _mean(self, parameters: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The mean of the rows' formulae is one formula, with all their terms."""
        linear, heights, weights = zip(*map(self._split, parameters), strict=True)
        return np.mean(linear, axis=0), np.concatenate(heights) / len(parameters), np.concatenate(weights)

    def _split(self, parameters: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        linear, heights, weights = np.split(parameters, np.cumsum(self._sizes[:2]))
        return linear, heights, weights.reshape(len(heights), -1)


def _whitening(x: FloatArray, weights: FloatArray) -> FloatArray:
    """The matrix that centres the inputs and removes their correlations. It keeps the last of them, which is 1.

    The symmetric root is unique, unlike the signs of eigenvectors.
    """
    variances, axes = np.linalg.eigh(np.cov(x[:-1], aweights=weights))
    root, matrix = axes / np.sqrt(variances + _LEAST_SPREAD**2) @ axes.T, np.eye(len(x))
    matrix[:-1] = np.column_stack([root, -root @ np.average(x[:-1], axis=1, weights=weights)])
    return matrix


class Selection(NamedTuple):
    regression: Regression
    parameters: FloatArray
    held_out: FloatArray  # ln(formula / measured) at each point, from a fit that lacked its cosmology.
    trials: pd.DataFrame


def select(points: pd.DataFrame, forms: list[Form] = FORMS) -> Selection:
    """Leaves out whole cosmologies. The power laws stay in every fit, since no other point is like theirs."""
    is_tested = (points["kind"] != "power law").to_numpy()
    fold = np.where(is_tested, pd.factorize(points["cosmology"])[0] % FOLDS, -1)
    residuals = [_held_out(Regression(points, form), fold) for form in forms]
    weights = is_tested / points["error"].to_numpy() ** 2
    trials = pd.DataFrame(forms).assign(rms=[np.sqrt(np.average(each**2, weights=weights)) for each in residuals])
    best = trials[trials["rms"] <= _TOLERANCE * trials["rms"].min()].sort_values(["terms", "rms"]).index[0]
    regression = Regression(points, forms[best])
    parameters = regression.fit(np.ones(len(points)), regression.target, regression.start())
    held_out = np.where(is_tested, residuals[best], regression.ln_boost(parameters) - regression.target)
    return Selection(regression, parameters, held_out, trials.assign(chosen=trials.index == best))


def _held_out(regression: Regression, fold: np.ndarray) -> FloatArray:
    """Each fit starts afresh, so that it knows nothing of its fold."""
    found = np.zeros(len(fold))
    for number in np.unique(fold[fold >= 0]):
        parameters = regression.fit(1.0 * (fold != number), regression.target, regression.start())
        found[fold == number] = (regression.ln_boost(parameters) - regression.target)[fold == number]
    return found
