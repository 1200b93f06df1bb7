"""The software that results are recorded with."""

import platform
from importlib import metadata

from halofit_lab import __version__

_LIBRARIES = ("snakemake", "numpy", "scipy", "numba", "h5py", "pandas", "lmfit", "matplotlib")


def software_versions() -> dict[str, str]:
    ours = {"halofit-lab": __version__, "python": platform.python_version()}
    return ours | {name: metadata.version(name) for name in _LIBRARIES}
