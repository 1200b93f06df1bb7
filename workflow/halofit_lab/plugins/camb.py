"""CAMB with our halofit."""

import os
from typing import Any

from halofit_lab.api.prediction import load_model
from halofit_lab.errors import InputError
from halofit_lab.plugins._camb_ratio import nonlinear_ratio, require_supported
from halofit_lab.plugins._hosts import host_of

with host_of("camb"):
    import camb
    from camb.nonlinear import ExternalNonLinearRatio

__all__ = ["get_results"]


class _ImpossiblePoint(camb.CAMBError, InputError):
    """Samplers that are built on CAMB catch its error."""


def get_results(params: camb.CAMBparams | dict[str, Any], *, model: str | os.PathLike[str]) -> camb.CAMBdata:
    """As `camb.get_results`, with the nonlinear power of `model` in the matter spectra and in lensing.

    If `params.NonLinear` is off, both are turned on. Any other choice there is kept. `params` is not changed.
    Raises CAMBError for a universe in which halofit has no result, and InputError for one that `model` cannot describe.
    """
    calibration = load_model(model)
    params = camb.set_params(**params) if isinstance(params, dict) else params.copy()
    require_supported(params, calibration)
    if params.NonLinear == camb.model.NonLinear_none:
        params.NonLinear = camb.model.NonLinear_both
    params.NonLinearModel = ExternalNonLinearRatio()
    nonlinear_sources = params.WantCls and params.NonLinear != camb.model.NonLinear_pk
    results = camb.get_transfer_functions(params, only_time_sources=nonlinear_sources)
    if len(results.transfer_redshifts):
        try:
            results.Params.NonLinearModel.set_ratio(**nonlinear_ratio(results, calibration))
        except InputError as error:
            raise _ImpossiblePoint(str(error)) from None
    results.calc_power_spectra()
    return results
