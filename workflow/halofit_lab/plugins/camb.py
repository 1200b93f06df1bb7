"""CAMB with our halofit."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, Self

from halofit_lab.arrays import FloatArray
from halofit_lab.plugins._camb_ratio import nonlinear_ratio, universe_of
from halofit_lab.plugins._hosts import Booster, ImpossiblePoint, host_of

with host_of("camb"):
    import camb
    from camb.model import NonLinear_both, NonLinear_lens, NonLinear_none
    from camb.nonlinear import ExternalNonLinearRatio

__all__ = ["get_results"]


def get_results(
    params: camb.CAMBparams | dict[str, Any], *, model: str | os.PathLike[str], error_shift: float = 0.0
) -> camb.CAMBdata:
    """As `camb.get_results`, with the nonlinear power of `model` in the matter spectra and in lensing.

    `error_shift` is as for `halofit_lab.halofit`.
    Any baryonic feedback in `params.NonLinearModel` multiplies that power. The result's own methods keep to `model`.
    If `params.NonLinear` is off, both are turned on. Any other choice there is kept. `params` is not changed.
    Raises CAMBError for a universe in which halofit has no result, and InputError for one that `model` cannot describe.
    """
    results = _Results()
    results.booster = Booster(model, error_shift=error_shift)
    params = camb.set_params(**params) if isinstance(params, dict) else params.copy()
    if params.NonLinear == NonLinear_none:
        params.NonLinear = NonLinear_both
    results.calc_power_spectra(params)
    return results


class _ImpossiblePoint(camb.CAMBError, ImpossiblePoint):
    """Samplers that are built on CAMB catch its error."""


class _Results(camb.CAMBdata):
    """CAMB's results, with each method that computes nonlinear power redirected to our model.

    Between calls, `Params` holds the user's own nonlinear model, so that its feedback can be read and changed.
    """

    booster: Booster

    def calc_transfers(
        self, params: camb.CAMBparams, only_transfers: bool = True, only_time_sources: bool = False
    ) -> None:
        self._check_params(params)
        self.booster.require_terms_for(universe_of(params))
        # Stop before CAMB applies its own model to the sources of lensing.
        nonlinear_sources = params.WantCls and params.NonLinear in (NonLinear_lens, NonLinear_both)
        super().calc_transfers(params, only_time_sources=only_time_sources or nonlinear_sources)
        if not only_time_sources:
            self.power_spectra_from_transfer()

    def calc_power_spectra(self, params: camb.CAMBparams | None = None) -> None:
        if params is None:
            self.power_spectra_from_transfer()
        else:
            self.calc_transfers(params)

    def power_spectra_from_transfer(self, initial_power_params: Any = None, silent: bool = False) -> None:
        if initial_power_params:
            self.Params.set_initial_power(initial_power_params)
        with self._our_model():
            super().power_spectra_from_transfer(silent=silent)

    def get_linear_matter_power_spectrum(
        self,
        var1: Any = None,
        var2: Any = None,
        hubble_units: bool = True,
        k_hunit: bool = True,
        have_power_spectra: bool = True,
        params: camb.CAMBparams | None = None,
        nonlinear: bool = False,
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        if self.OnlyTransfers or params is not None or not have_power_spectra:
            self.calc_power_spectra(params)
        with self._our_model() if nonlinear else nullcontext():
            return super().get_linear_matter_power_spectrum(var1, var2, hubble_units, k_hunit, nonlinear=nonlinear)

    def get_matter_power_spectrum(
        self,
        minkh: float = 1e-4,
        maxkh: float = 1.0,
        npoints: int = 100,
        var1: Any = None,
        var2: Any = None,
        have_power_spectra: bool = False,
        params: camb.CAMBparams | None = None,
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        if not have_power_spectra:
            self.calc_power_spectra(params)
        with self._our_model():
            return super().get_matter_power_spectrum(minkh, maxkh, npoints, var1, var2, have_power_spectra=True)

    def copy(self) -> Self:
        duplicate = super().copy()
        duplicate.booster = self.booster
        return duplicate

    __copy__ = copy

    @contextmanager
    def _our_model(self) -> Iterator[None]:
        """Put our correction, for the present `Params`, in the place of the user's model."""
        if not len(self.transfer_redshifts):  # Nothing nonlinear was asked for.
            yield
            return
        params, scratch = self.Params, super().copy()
        scratch.__class__ = camb.CAMBdata
        lender = camb.CAMBparams(NonLinearModel=ExternalNonLinearRatio())
        try:
            lender.NonLinearModel.set_ratio(**nonlinear_ratio(scratch, self.booster, params.NonLinearModel))
        except ImpossiblePoint as error:
            raise _ImpossiblePoint(str(error)) from None
        # Assigning a model would free the user's own, which their program may still refer to. So we swap pointers.
        users = type(params._NonLinearModel).from_buffer_copy(params._NonLinearModel)
        params._NonLinearModel = lender._NonLinearModel
        try:
            yield
        finally:
            params._NonLinearModel = users
