"""The axes of a correction: its inputs, made uncorrelated and scaled to the range of the fitted points."""

import numpy as np
import pandas as pd

from halofit_lab.models.correction import CONSTANT, EXPANSION_INPUTS, SPECTRUM_INPUTS

_LEAST_RANGE = 1e-3  # An input that varies less, such as the pressure of dark energy in LCDM, gets no axis.
_NARROWEST = 0.03  # A narrower axis would magnify the small differences between two tables of one spectrum.


def make_axes(inputs: pd.DataFrame) -> dict[str, dict[str, float]]:
    """An axis is one input, less what the earlier ones of its kind predict of it.

    All CDM spectra have nearly the same C for their n_eff, so a spectrum of another kind lies far out on that axis.
    """
    values, axes = inputs.drop_duplicates().assign(**{CONSTANT: 1.0}), {}
    for kind in (SPECTRUM_INPUTS, EXPANSION_INPUTS):
        known = [CONSTANT]
        for name in kind:
            slopes = np.linalg.lstsq(values[known], values[name])[0]
            left = values[name] - values[known] @ slopes
            if (half_range := (left.max() - left.min()) / 2) > _LEAST_RANGE:
                slopes[0] += (left.max() + left.min()) / 2
                known.append(name)
                axis = np.append(-slopes, 1) / max(half_range, _NARROWEST)
                axes[name] = dict(zip(known, axis.round(3).tolist(), strict=True))
    return axes
