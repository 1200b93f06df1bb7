"""A ladder's file: the linear spectrum of one cosmology, and the raw power of all its runs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.continuation import continued
from halofit_lab.cosmology.spectra import Tabulated
from halofit_lab.io.json_files import read_json
from halofit_lab.particles.ladder import SOFTENING, Rung
from halofit_lab.particles.run import Run
from halofit_lab.power.spectrum import MeasuredPower

_LAST_K_OVER_K_NYQUIST = 8.0  # A twin's, where the full run is at 4.
_OF_A_RUN = ("box", "side", "seed", "softening", "reversed_phases", "plt_target_z")


class Ladder(NamedTuple):
    name: str
    parameters: Mapping[str, float]  # From which CAMB made the linear spectrum, and its sigma_8.
    rungs: list[Rung]
    powers: list[pd.DataFrame]  # For each rung: `a`, `k_lo`, `k`, `modes`, `p_raw` and `shot_noise`.


def pattern_of(settings: Mapping[str, Any], linear: Mapping[str, Any]) -> Run:
    """What a ladder's runs share. Its `box` is a placeholder."""
    parameters = settings["parameters"]
    dark_energy = 1 - parameters["omega_m"] - parameters["omega_k"]
    return Run(
        name=settings["name"],
        label=settings["name"],
        family="user",
        cosmology=Cosmology.from_settings({**parameters, "omega_lambda": dark_energy}),
        spectrum=continued(Tabulated(linear["k"], linear["power"])),
        box=1.0,
        side=settings["side"],
        load="grid",
        seed=settings["seed"],
        softening=SOFTENING,
        outputs=tuple(settings["outputs"]),
        order=settings["order"],
        fixed_amplitudes=True,
    )


def rung_entry(rung: Rung, spectra: Sequence[MeasuredPower], energy_error: float) -> dict[str, Any]:
    """An item of the file's `runs`. `spectra` has one for each output."""
    run, bins = rung.run, spectra[0]
    kept = bins.k < _LAST_K_OVER_K_NYQUIST * run.k_nyquist
    return {
        "part": rung.part,
        "accuracy": rung.accuracy,
        **{key: getattr(run, key) for key in _OF_A_RUN},
        "outputs": run.outputs,
        "energy_error": round(energy_error, 5),
        "k_lo": _rounded(bins.k_lo[kept]),
        "k": _rounded(bins.k[kept]),
        "modes": bins.modes[kept].tolist(),
        "p_raw": [_rounded(spectrum.p_raw[kept]) for spectrum in spectra],
    }


def read_ladder(path: Path) -> Ladder:
    stored = read_json(path)
    settings, entries = stored["settings"], stored["runs"]
    pattern, rungs = pattern_of(settings, stored["linear"]), []
    for entry in entries:
        run = replace(pattern, outputs=tuple(entry["outputs"]), **{key: entry[key] for key in _OF_A_RUN})
        rungs.append(Rung(entry["part"], run, entry["accuracy"]))
    parameters = settings["parameters"] | {"sigma_8": stored["linear"]["sigma_8"]}
    return Ladder(settings["name"], parameters, rungs, [_power(entry) for entry in entries])


def _power(entry: Mapping[str, Any]) -> pd.DataFrame:
    bins = {key: np.tile(entry[key], len(entry["outputs"])) for key in ("k_lo", "k", "modes")}
    table = pd.DataFrame({"a": np.repeat(entry["outputs"], len(entry["k"])), **bins, "p_raw": np.ravel(entry["p_raw"])})
    return table.assign(shot_noise=(entry["box"] / entry["side"]) ** 3)


def _rounded(values: np.ndarray) -> list[float]:
    return [float(f"{value:.5g}") for value in values]
