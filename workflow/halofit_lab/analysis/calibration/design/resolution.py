"""The error of resolution that is left in a spliced spectrum, fitted to all runs that share their modes.

It is refit1's function, whose terms may here also change with the slope and the amplitude of the linear power at k_Ny.
"""

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.resolution import basis, twin_rows, twin_scatter
from halofit_lab.arrays import FloatArray

_ARGUMENTS = ["k", "k_nyquist", "delta2_nyquist", "n_nyquist", "noise_share"]
_FINE = "_fine"
_TYPICAL_SLOPE = -2.2
_CORRELATED_ROWS = 9  # About so many neighbours in k and time count as one.


def twin_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Each bin of a run beside that of twice the particles per side. `ln_ratio` is coarse over fine."""
    coarse, fine = twin_rows(rows.assign(field=rows.groupby(["cosmology", "box"]).ngroup()))
    table = coarse[["cosmology", "box", "side", "a", "bin", *_ARGUMENTS]]
    table = table.assign(**{name + _FINE: fine[name].to_numpy() for name in _ARGUMENTS})
    return table.assign(ln_ratio=coarse["ln_ratio"].to_numpy() - fine["ln_ratio"].to_numpy())


def error_terms(rows: pd.DataFrame) -> FloatArray:
    """(rows, terms), of which ln(measured / converged) is a weighted sum."""
    terms, amplitude = basis(rows), np.tanh(np.log(rows[["delta2_nyquist"]].to_numpy()) / 2) / 2
    return np.hstack([terms, terms * (rows[["n_nyquist"]].to_numpy() - _TYPICAL_SLOPE), terms * amplitude])


class ResolutionFit:
    def __init__(self, twins: pd.DataFrame) -> None:
        fine = pd.DataFrame({name: twins[name + _FINE] for name in _ARGUMENTS})
        self.differences = error_terms(twins) - error_terms(fine)
        weights = 1 / (_CORRELATED_ROWS * twin_scatter(twins) ** 2)
        self._equations = {}
        for name, own in twins.groupby("cosmology").indices.items():
            weighted = self.differences[own].T * weights[own]
            self._equations[name] = weighted @ self.differences[own], weighted @ twins["ln_ratio"].to_numpy()[own]

    def weights(self, counts: pd.Series | None = None) -> FloatArray:
        """Of `error_terms`, each with a prior of unit width. `counts` say how often each cosmology is used."""
        times = [1 if counts is None else counts.get(name, 0) for name in self._equations]
        curvature, slope = (np.tensordot(times, part, 1) for part in zip(*self._equations.values(), strict=True))
        return np.linalg.solve(curvature + np.eye(len(slope)), slope).astype(float)
