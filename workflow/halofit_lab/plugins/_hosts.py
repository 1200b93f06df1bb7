"""What the plug-ins share, which includes their only use of our models."""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from typing import NamedTuple

import numpy as np

from halofit_lab.api.prediction import checked_cosmology, load_model, shifted
from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import Tabulated
from halofit_lab.errors import HalofitWarning, InputError

Tell = Callable[[str], object]

# Hosts compute z = 10 or 99 without being asked. Warnings about those would hide the ones that matter.
_LAST_JUDGED_Z = 2.0
_TOLD: set[str] = set()  # Samplers reset Python's own record of warnings, and build their objects anew at each point.


class ImpossiblePoint(InputError):
    """There is no result for these values of the parameters. A sampler may reject them and go on."""


class Universe(NamedTuple):
    """A host's parameters today. `omega_m` includes `omega_nu`, and dark energy fills what `omega_k` leaves."""

    omega_m: float
    omega_k: float
    omega_nu: float
    w0: float
    wa: float


@contextmanager
def host_of(extra: str) -> Iterator[None]:
    """Turn a failed import of a host into advice on installing it."""
    try:
        yield
    except ImportError as error:
        raise ImportError(
            f"halofit_lab.plugins.{extra} needs the extra `{extra}` ({error}). "
            f'In a clone of halofit-lab, run: pip install ".[{extra}]"',
            name=error.name,
        ) from None


def warn(text: str) -> None:
    warnings.warn(text, HalofitWarning, stacklevel=2)


def tell_once(text: str, tell: Tell = warn, prefix: str = "") -> None:
    if text not in _TOLD:
        tell(prefix + text)
        _TOLD.add(text)


class Booster:
    """One of our models, as a factor on a host's linear power. `tell` gets each of its warnings once in a process."""

    def __init__(self, model: str | os.PathLike[str] | None, tell: Tell = warn, error_shift: float = 0.0) -> None:
        self._model, self.tell = shifted(load_model(model), error_shift), tell

    def shifted(self, error_shift: float) -> "Booster":
        """The same with another `error_shift`, for a sampler that varies it."""
        other = copy(self)
        other._model = shifted(self._model, error_shift)
        return other

    def require_terms_for(self, universe: Universe) -> None:
        """Refuse a kind of universe that the model cannot describe. It would spoil every point of a chain."""
        self._model.require_terms_for(Cosmology(1, 0, universe.w0, universe.wa, universe.omega_nu))

    def __call__(
        self, k: FloatArray, z: FloatArray, p_linear: FloatArray, universe: Universe, lowest_wanted_z: float = 0.0
    ) -> FloatArray:
        """Nonlinear over linear power, shaped (z, k) like `p_linear`. k is in h/Mpc, and the power in (Mpc/h)^3."""
        self.require_terms_for(universe)
        Tabulated(k, np.ones_like(k))  # A faulty grid of k is not the fault of one point.
        omega_m, omega_k, omega_nu, w0, wa = universe
        try:
            cosmology = checked_cosmology(
                z, omega_m=omega_m, omega_lambda=1 - omega_m - omega_k, w0=w0, wa=wa, omega_nu=omega_nu
            )
            prediction = self._model.predict(k, p_linear, cosmology, z, extrapolate=True)
        except InputError as error:
            raise ImpossiblePoint(str(error)) from None
        judged = z <= max(_LAST_JUDGED_Z, z.min(), lowest_wanted_z)
        for doubt in prediction.doubts:
            if len(affected := z[judged & doubt.where]):
                ends = dict.fromkeys(f"{end:.3g}" for end in (affected.min(), affected.max()))
                tell_once(doubt.text, self.tell, prefix=f"At z = {' to '.join(ends)}, ")
        return prediction.power / p_linear
