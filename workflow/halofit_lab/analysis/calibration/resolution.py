"""The error that finite resolution leaves in a spectrum, measured from runs of the same modes at two resolutions.

ln(measured / converged) is taken to be one smooth function of three numbers that have no scale of their own:
k / k_Ny, the linear power at k_Ny, and the share of shot noise in the power. It vanishes with k / k_Ny. A run and its
half-resolution twin give the difference between two of its values, nearly free of sample variance.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from halofit_lab.arrays import FloatArray

Counts = Mapping[str, float]  # How often each box, or each cosmology, is used in a fit. One that is absent is not used.

ARGUMENTS = ("k", "k_nyquist", "delta2_nyquist", "n_nyquist", "noise_share")
_LN_X = np.log(2) * np.arange(-3, 2.6, 0.5)  # The centres of Gaussian bumps in ln(k / k_Ny).
_KNEES = np.array([0.5, 1, 2, 4])  # In k / k_Ny: where the loss of power to softening may set in.
# The limits of the cut "correctable", widened so that the fitted function has no edge where it is used.
_MOST_NOISE, _FLUID, _FURTHEST = 0.45, 0.7, 4.0


def twin_table(rows: pd.DataFrame, labels: list[str], arguments: Sequence[str] = ARGUMENTS) -> pd.DataFrame:
    """Each bin of a run beside the same bin with twice the particles per side, whose columns end in `_fine`.

    In `rows`, `ln_ratio` is ln of the raw power over any smooth spectrum. In the result it is ln(coarse / fine).
    The coarse run's columns `labels` are kept.
    """
    keys = ["field", "reversed", "a", "bin", "side"]
    usable = rows[(rows["noise_share"] < _MOST_NOISE) | (rows["k"] < _FLUID * rows["k_nyquist"])]
    usable = usable[usable["k"] < _FURTHEST * usable["k_nyquist"]]
    wanted = usable[keys].assign(side=2 * usable["side"]).reset_index(names="coarse")
    matches = wanted.merge(rows[keys].reset_index(names="fine"), on=keys)
    coarse, fine = rows.loc[matches["coarse"]], rows.loc[matches["fine"]]
    table = coarse[[*labels, *arguments]].assign(**{f"{name}_fine": fine[name].to_numpy() for name in arguments})
    return table.assign(ln_ratio=coarse["ln_ratio"].to_numpy() - fine["ln_ratio"].to_numpy())


def lattice_noise(k_over_k_nyquist: FloatArray) -> FloatArray:
    """The noise of a lattice, as a fraction of shot noise. It is quiet below about k_Ny."""
    return 1 / (1 + (1.3 / k_over_k_nyquist) ** 6)


def bumps(rows: pd.DataFrame) -> FloatArray:
    """Gaussians in ln(k / k_Ny) that vanish with k, shaped (rows, bumps)."""
    x = (rows["k"] / rows["k_nyquist"]).to_numpy()[:, None]
    return np.exp(-(((np.log(x) - _LN_X) / 0.5) ** 2) / 2) * x**2 / (0.25 + x**2)


def basis(rows: pd.DataFrame) -> FloatArray:
    """The terms of which ln(measured / converged) is a weighted sum, shaped (rows, terms).

    Each is scaled to its expected size, so that every weight has a prior of unit width.
    """
    x = (rows["k"] / rows["k_nyquist"]).to_numpy()[:, None]
    along_k = bumps(rows)
    softening = 0.03 * x**2 / (_KNEES**2 + x**2)  # Includes the error of the time steps.
    slow_growth = 0.1 * along_k / (1 + rows["delta2_nyquist"].to_numpy()[:, None])  # Of a lattice's short waves.
    share = np.minimum(rows["noise_share"].to_numpy(), 0.5)[:, None]
    noisy = lattice_noise(x)
    return np.hstack([softening, slow_growth, 0.5 * share * along_k, share * noisy, 2 * share**2 * noisy])


def twin_scatter(coarse: pd.DataFrame) -> FloatArray:
    """The random error of ln(coarse / fine) in one bin."""
    x, noise_share = (coarse["k"] / coarse["k_nyquist"]).to_numpy(), coarse["noise_share"].to_numpy()
    return 0.0015 + 0.005 * x + 0.04 * np.minimum(noise_share, 1) * np.minimum(x, 1)


class ResolutionFit:
    """The weights of `terms` that best match a `twin_table`, by generalised least squares.

    Twins that differ in the column `unit` are independent. Among those of one unit, `weigh(twins, values)` multiplies
    the last axis of `values` by the inverse of their covariance.
    """

    def __init__(
        self,
        twins: pd.DataFrame,
        unit: str,
        terms: Callable[[pd.DataFrame], FloatArray],
        weigh: Callable[[pd.DataFrame, FloatArray], FloatArray],
    ) -> None:
        self.twins, self.unit, self._terms = twins, unit, terms
        fine = twins.filter(regex="_fine$").rename(columns=lambda name: name.removesuffix("_fine"))
        self._differences = terms(twins) - terms(fine)
        self._equations = {}
        for name, own in twins.groupby(unit).indices.items():
            weighted = weigh(twins.iloc[own], self._differences[own].T)
            self._equations[name] = weighted @ self._differences[own], weighted @ twins["ln_ratio"].to_numpy()[own]

    def terms(self, points: pd.DataFrame) -> FloatArray:
        """Shaped (points, terms). They are zero for one-loop theory, which has no error of resolution."""
        return np.where(np.isfinite(points[["modes"]].to_numpy()), self._terms(points), 0.0)

    def weights(self, counts: Counts | None = None) -> FloatArray:
        return np.linalg.solve(*self._normal_equations(counts)).astype(float)

    def factor(self, points: pd.DataFrame) -> FloatArray:
        """The converged power over the measured one."""
        return np.exp(-self.terms(points) @ self.weights())

    def error(self, points: pd.DataFrame) -> FloatArray:
        """The uncertainty of ln `factor`."""
        terms, covariance = self.terms(points), np.linalg.inv(self._normal_equations(None)[0])
        return np.sqrt(np.sum(terms @ covariance * terms, axis=1))

    def fitted_ln_ratio(self) -> FloatArray:
        """What the fit gives for the `ln_ratio` of each of its twins."""
        return self._differences @ self.weights()

    def _normal_equations(self, counts: Counts | None) -> tuple[FloatArray, FloatArray]:
        times = [1 if counts is None else counts.get(name, 0) for name in self._equations]
        curvature, slope = (np.tensordot(times, part, 1) for part in zip(*self._equations.values(), strict=True))
        return curvature + np.eye(len(slope)), slope
