"""Our halofit as a theory for Cobaya, beside its `camb` with `use_non_linear_ratio: true`.

camb is imported only inside methods, by when Cobaya has loaded the one that `path` or `packages_path` names.
"""

from inspect import signature
from typing import TYPE_CHECKING, Any

import numpy as np

from halofit_lab.arrays import FloatArray
from halofit_lab.errors import InputError
from halofit_lab.plugins._camb_ratio import nonlinear_ratio
from halofit_lab.plugins._hosts import Booster, ImpossiblePoint, host_of

with host_of("cobaya"):
    from cobaya.log import LoggedError
    from cobaya.theory import Provider, Theory

if TYPE_CHECKING:
    from camb import CAMBdata

__all__ = ["Halofit"]

_SHIFT = "error_shift"
_NO_CORRECTION = {"k_h": np.array([0.1, 1.0]), "z": np.array([0.0, 1.0]), "ratio": np.ones((2, 2))}


class Halofit(Theory):
    """The options `model` and `error_shift` are as for `halofit_lab.halofit`. The second may be a parameter instead.

    A point where halofit has no result gets zero likelihood.

    With an outside ratio, Cobaya's camb knows no settings of its own nonlinear models. This theory takes them over,
    whether fixed in `extra_args` or sampled, and applies their baryonic feedback.
    """

    model: str | None = None
    error_shift: float = 0.0

    def initialize(self) -> None:
        self._fixed: dict[str, Any] = {}
        self._has_rejected = False
        try:
            self._booster = Booster(self.model, self.log.warning, self.error_shift)
        except InputError as error:
            raise LoggedError(self.log, "%s", error) from None

    def get_requirements(self) -> dict[str, None]:
        return {"CAMB_transfers": None}  # Cobaya refuses a theory that depends on nothing.

    def get_can_support_params(self) -> set[str]:
        return {_SHIFT}.union(*_camb_models().values())

    def initialize_with_provider(self, provider: Provider) -> None:
        super().initialize_with_provider(provider)
        hosts = [theory for theory in provider.model.theory.values() if getattr(theory, "use_non_linear_ratio", False)]
        if not hosts:
            raise LoggedError(self.log, "nothing would use this halofit. Give camb `use_non_linear_ratio: true`.")
        if _SHIFT in self.input_params and self.error_shift:
            raise LoggedError(self.log, "error_shift is both an option of this theory and a parameter. Keep one.")
        self._host = hosts[0]
        for name in (self.get_can_support_params() - {_SHIFT}) & set(self._host.extra_args):
            self._fixed[name] = self._host.extra_args.pop(name)
        # The host has overwritten the user's `non_linear_model`, but the settings tell which one it was.
        given = {*self._fixed, *self.input_params} - {_SHIFT}
        self._camb_model = next(model for model, settings in _camb_models().items() if given <= settings)()
        if self._host.needs_perts and "CAMBdata" in self._host.requested():
            self._host.non_linear_pk = True  # A likelihood may ask it for any spectrum, and CAMB aborts with no ratio.

    def get_non_linear_ratio(self, results: "CAMBdata") -> dict[str, FloatArray]:
        if not len(results.transfer_redshifts):  # Cobaya asks even when lensing is off.
            return _NO_CORRECTION
        try:
            sampled = dict(self.current_state["params"])
            booster = self._booster.shifted(sampled.pop(_SHIFT, self.error_shift))
            self._camb_model.set_params(**self._fixed, **sampled)
            # Cobaya scales the amplitude to sigma8 only after it has asked for this ratio.
            scaled = "sigma8" in {*self._host.input_params, *self._host.input_params_extra}
            sigma_8 = self.provider.get_param("sigma8") if scaled else None
            return nonlinear_ratio(results.copy(), booster, self._camb_model, sigma_8)
        except (ImpossiblePoint, self._host.camb.CAMBError) as error:
            if not self._has_rejected:  # Cobaya says nothing, even if every point is rejected.
                self.log.warning("Points without a result get zero likelihood. This is the first: %s", error)
                self._has_rejected = True
            raise self._host.camb.CAMBError(str(error)) from None
        except InputError as error:
            raise LoggedError(self.log, "%s", error) from None
        except Exception as error:  # Cobaya would reject the point without a word.
            raise LoggedError(self.log, "%r", error) from error


def _camb_models() -> dict[type, set[str]]:
    """CAMB's own nonlinear models, the plainest first, with the names of their settings."""
    with host_of("cobaya"):
        from camb.nonlinear import NonLinearModel
    return {each: set(signature(each.set_params).parameters) - {"self"} for each in NonLinearModel.__subclasses__()}
