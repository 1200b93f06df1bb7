"""A model: the one object behind `halofit`, `predict`, the plug-ins and every comparison with a named formula."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from halofit_lab.arrays import BoolArray, FloatArray, Floats, anywhere
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.continuation import continued
from halofit_lab.cosmology.spectra import TWO_PI_SQUARED, LinearSpectrum, Tabulated, per_row
from halofit_lab.errors import InputError
from halofit_lab.models.doubts import Doubt, shape_doubts
from halofit_lab.models.nonlinear_scale import NonlinearScale
from halofit_lab.models.ranges import LABELS, ROUNDING, Ranges

_UNKNOWN = "Nothing limits its error there, which can be a factor of several."


class Caveats(NamedTuple):
    """For warnings: a sentence on how wrong a model may be outside each kind of range."""

    universe: str = _UNKNOWN
    z: str = _UNKNOWN
    k: str = _UNKNOWN


class Prediction(NamedTuple):
    k: FloatArray  # h/Mpc.
    p_linear: FloatArray  # (Mpc/h)^3, like `power`.
    power: FloatArray
    scale: NonlinearScale  # NaN where there is no nonlinear scale, and `power` is linear.
    doubts: list[Doubt]


class Solution(NamedTuple):
    scale: NonlinearScale
    doubts: list[Doubt]
    delta2: Callable[[], FloatArray]  # Of all matter. It is put off, so that an overflow can be reported with `scale`.


@dataclass(frozen=True, kw_only=True)
class Model(ABC):
    """A formula, the ranges that it was fitted over, and what to say outside them."""

    name: str
    ranges: Ranges = field(default_factory=Ranges)
    caveats: Caveats = field(default_factory=Caveats)

    def shifted(self, error_shift: float) -> "Model":
        """This model with its power multiplied by exp(`error_shift` sigma), where sigma is its own error in ln P."""
        if error_shift:
            raise InputError(
                f"{self.name} has no error bar, so it cannot take error_shift. Leave that at 0, or choose refit3."
            )
        return self

    def has_terms_for(self, cosmology: Cosmology) -> bool:
        return bool(self.ranges.w0 or self.ranges.wa or self.ranges.f_nu) or not cosmology.beyond_lcdm()

    def require_terms_for(self, cosmology: Cosmology) -> None:
        if not self.has_terms_for(cosmology):
            given = " and ".join(f"{name} = {value:g}" for name, value in cosmology.beyond_lcdm().items())
            raise InputError(
                f"{self.name} has no terms for massive neutrinos or for dark energy other than a cosmological "
                f"constant, so it cannot take {given}. Choose refit3, refit2 or takahashi12, which have them."
            )

    @abstractmethod
    def k_needed(self, k_sigma: float | None = None) -> tuple[float, float]:
        """The range in h/Mpc that a linear table should cover. Without `k_sigma`, what it needs at any amplitude."""

    @abstractmethod
    def cold_delta2(self, k: FloatArray, cold: LinearSpectrum, cosmology: Cosmology, a: float) -> FloatArray:
        """The nonlinear Delta^2 of the cold matter, from its linear spectrum at the scale factor `a`.

        That is what a simulation with smooth neutrinos measures. Nothing is checked.
        """

    def predict(
        self,
        k: FloatArray,
        p_linear: FloatArray,
        cosmology: Cosmology,
        z: Floats,
        *,
        at: FloatArray | None = None,
        extrapolate: bool = False,
    ) -> Prediction:
        """The nonlinear power of all matter at `at`, or else at `k`, with every doubt about it but `k_doubts`.

        `k` ascends, in h/Mpc. `p_linear`, in (Mpc/h)^3, is one spectrum at the redshift `z`, or has a row for each z.
        """
        self.require_terms_for(cosmology)
        try:
            return self._predict(Tabulated(k, p_linear), cosmology, z, at, extrapolate)
        except InputError:
            for row, redshift in enumerate(np.ravel(z) if p_linear.ndim == 2 else ()):
                try:  # Find the row that is at fault.
                    self._predict(Tabulated(k, p_linear[row]), cosmology, redshift, at, extrapolate)
                except InputError as error:
                    raise InputError(f"p_linear[{row}] (z = {redshift:g}): {error}") from None
            raise

    def k_doubts(self, prediction: Prediction) -> list[Doubt]:
        """One doubt if any wavenumber of `prediction` lies beyond the data of the fit."""
        for k, limit, unit in (
            (prediction.k, self.ranges.k[1], "h/Mpc"),
            (prediction.k / per_row(prediction.scale.k_sigma), self.ranges.k_over_k_sigma[1], "k_sigma"),
        ):
            if most := (beyond := np.count_nonzero(k > limit + ROUNDING, axis=-1)).max():
                rows = "1 row lies" if most == 1 else f"{most} rows lie"
                text = f"{rows} above k = {limit:.3g} {unit}, where {self.name} is not calibrated. {self.caveats.k}"
                return [Doubt("k", text, beyond > 0)]
        return []

    def _predict(
        self, table: Tabulated, cosmology: Cosmology, z: Floats, at: FloatArray | None, extrapolate: bool
    ) -> Prediction:
        spectrum = continued(table) if extrapolate else table
        k, p_linear = (table.k, table.p) if at is None else (at, spectrum.power(at))
        scale, doubts, delta2 = self._solve(k, spectrum, cosmology, z, extrapolate)
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                power = delta2() * (TWO_PI_SQUARED / (k * k * k))
        except ArithmeticError:
            power = np.zeros(1)
        if not 0 < power.flat[power.argmin()] <= power.flat[power.argmax()] < math.inf:
            n_eff, curvature, omega_m = (np.ravel(x)[0] for x in (*scale[1:], cosmology.omega_m_at(1 / (1 + z))))
            raise InputError(
                f"{self.name} has no finite result for n_eff = {n_eff:.3g}, C = {curvature:.3g} and "
                f"Omega_m(z) = {omega_m:.3g}, far outside its calibration. Check the table and the densities."
            )
        if anywhere(is_linear := scale.k_sigma != scale.k_sigma):
            power = np.where(per_row(is_linear), p_linear, power)
        doubts = [each._replace(where=np.resize(each.where, np.shape(z))) for each in doubts + shape_doubts(table)]
        return Prediction(k, p_linear, power, scale, doubts)

    @abstractmethod
    def _solve(
        self, k: FloatArray, spectrum: Tabulated, cosmology: Cosmology, z: Floats, extrapolate: bool
    ) -> Solution:
        """`spectrum` is that of all matter. With `extrapolate`, it has been continued."""

    def _late_start_doubts(self, table: Tabulated) -> list[Doubt]:
        if table.k[0] <= (low := self.k_needed()[0]) + ROUNDING or not anywhere(table.is_curved):
            return []
        text = (
            f"{self.name} needs the linear power from k = {low:g} h/Mpc, and a later start can move the result "
            "by several per cent. Start the table at lower k."
        )
        return [Doubt("late_start", text, table.is_curved)]

    def _outside(self, name: str, where: BoolArray) -> Doubt:
        low, high = (round(limit, 3) for limit in getattr(self.ranges, name))
        fact = f"{LABELS[name]} is outside the range that {self.name} was calibrated on ({low:g} to {high:g})."
        return Doubt(name, f"{fact} {self.caveats.z if name == 'z' else self.caveats.universe}", where)
