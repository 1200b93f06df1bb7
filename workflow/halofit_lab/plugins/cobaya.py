"""Our halofit as a theory for Cobaya, beside its `camb` with `use_non_linear_ratio: true`."""

from halofit_lab.api.prediction import load_model
from halofit_lab.arrays import FloatArray
from halofit_lab.errors import InputError
from halofit_lab.plugins._camb_ratio import nonlinear_ratio, require_supported
from halofit_lab.plugins._hosts import host_of

with host_of("cobaya"):
    from camb import CAMBdata, CAMBError
    from cobaya.log import LoggedError
    from cobaya.theory import Provider, Theory

__all__ = ["Halofit"]


class Halofit(Theory):
    """The option `model` is as for `halofit_lab.halofit`. A point where halofit has no result gets zero likelihood."""

    model: str | None = None

    def initialize(self) -> None:
        try:
            self._calibration = load_model(self.model)
        except InputError as error:
            raise LoggedError(self.log, "%s", error) from None

    def get_requirements(self) -> dict[str, None]:
        return {"CAMB_transfers": None}  # Cobaya refuses a theory that depends on nothing.

    def initialize_with_provider(self, provider: Provider) -> None:
        super().initialize_with_provider(provider)
        if not any(getattr(theory, "use_non_linear_ratio", False) for theory in provider.model.theory.values()):
            raise LoggedError(self.log, "nothing would use this halofit. Give camb `use_non_linear_ratio: true`.")

    def get_non_linear_ratio(self, results: CAMBdata) -> dict[str, FloatArray]:
        try:
            require_supported(results.Params, self._calibration)
        except InputError as error:  # It would reject every point.
            raise LoggedError(self.log, "%s", error) from None
        try:
            # Cobaya scales the amplitude to a sampled sigma8 only after it has asked for this ratio.
            return nonlinear_ratio(results, self._calibration, self.log.warning, self.provider.params.get("sigma8"))
        except InputError as error:
            raise CAMBError(str(error)) from None
