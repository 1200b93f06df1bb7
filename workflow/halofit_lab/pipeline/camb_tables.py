"""The linear spectra that CAMB makes for a design: one file for all the runs of a cosmology."""

from collections.abc import Iterable, Mapping
from typing import Any

K_LIMITS = (1e-4, 50.0)  # h/Mpc.
FOLDER = "linear"


def cosmology_of(run: str) -> str:
    return run.partition("_")[0]


def table_of(run: str) -> str:
    """Its path among the measurements that runs share."""
    return f"{FOLDER}/{cosmology_of(run)}.json"


def table_parameters(runs: Mapping[str, Any], names: Iterable[str]) -> dict[str, dict[str, float]]:
    """What CAMB is given for each table that these runs need."""
    return {
        table_of(name): {key: run[key] for key in ("omega_m", "omega_nu", "h", "w0", "wa")} | run["spectrum"]["camb"]
        for name in names
        if "camb" in (run := runs[name])["spectrum"]
    }
