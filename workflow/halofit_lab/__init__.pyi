# For type checkers, which cannot follow the lazy import in __init__.py.
from halofit_lab.api.particle_power import power_spectrum
from halofit_lab.api.prediction import halofit
from halofit_lab.errors import HalofitWarning, InputError

__version__: str
__all__ = ["HalofitWarning", "InputError", "halofit", "power_spectrum"]
