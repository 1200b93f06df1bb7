"""The form of the correction and its number of terms, chosen by leaving out whole cosmologies."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.design.terms import Fit, Form, Regression
from halofit_lab.arrays import FloatArray

FORMS = [Form(*values) for values in product((9, 11), (0.05, 0.1, 0.2), (0.8, 1.0, 1.2))]
MOST_TERMS = 14  # More would not fit on a page of the manual.
FOLDS = 8
_TOLERANCE = 1.02  # A shorter formula wins if its error is within this factor of the least.


class Selection(NamedTuple):
    regression: Regression
    fit: Fit
    held_out: FloatArray  # ln(formula / measured) at each point, from a choice of terms and a fit that lacked it.
    trials: pd.DataFrame


def select(points: pd.DataFrame, forms: list[Form] = FORMS) -> Selection:
    """Each fold picks its own terms, so the scores include the luck of that choice."""
    fold, errors = pd.factorize(points["cosmology"])[0] % FOLDS, points["error"].to_numpy()
    residuals: dict[tuple[float, ...], FloatArray] = {}
    for form in forms:
        by_count = _held_out(Regression(points, form), fold)
        residuals |= {(*form, count): values for count, values in by_count.items()}
    trials = pd.DataFrame(list(residuals), columns=[*Form._fields, "terms"])
    trials["rms"] = [np.sqrt(np.average(values**2, weights=errors**-2.0)) for values in residuals.values()]

    printable = trials[trials["terms"] <= MOST_TERMS]
    good = printable[printable["rms"] <= _TOLERANCE * printable["rms"].min()]
    best = good.assign(length=good["terms"] * good["bumps"]).sort_values(["length", "rms"]).index[0]
    *form_values, count = chosen = list(residuals)[best]
    regression = Regression(points, Form._make(form_values))
    fit = next(fit for fit in regression.eliminations(np.ones(len(points))) if len(fit.terms) == count)
    return Selection(regression, fit, residuals[chosen], trials.assign(chosen=trials.index == best))


def _held_out(regression: Regression, fold: np.ndarray) -> dict[int, FloatArray]:
    """By the number of terms."""
    found = dict(enumerate(np.tile(-regression.target, (len(regression.terms), 1)), 1))
    for number in np.unique(fold):
        rows = np.flatnonzero(fold == number)
        for fit in regression.eliminations(1.0 * (fold != number)):
            found[len(fit.terms)][rows] += regression.ln_factor(fit, rows)
    return found
