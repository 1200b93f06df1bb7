"""run.json: everything that defines one run."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import EBW, LinearSpectrum, PowerLaw, Tabulated
from halofit_lab.errors import InputError
from halofit_lab.runs import Run

FORMAT_VERSION = 1


def read_run(path: Path) -> Run:
    description = json.loads(path.read_text(encoding="utf-8"))
    if description["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path} has format version {description['format_version']}. Upgrade halofit-lab to read it.")
    return run_from_description(description)


def run_from_description(description: Mapping[str, Any]) -> Run:
    return Run(
        name=description["name"],
        label=description["label"],
        family=description["family"],
        cosmology=Cosmology(description["omega_m"], description["omega_lambda"]),
        spectrum=_spectrum(description["spectrum"], description["box"]),
        box=description["box"],
        side=description["side"],
        load=description["load"],
        seed=description["seed"],
        softening=description["softening"],
        outputs=tuple(description["outputs"]),
        hubble=description["h"],
        published=description.get("published", {}),
    )


def _spectrum(description: Mapping[str, Any], box: float) -> LinearSpectrum:
    if "n" in description:
        return PowerLaw(description["n"], description["delta2_kb"], 2 * np.pi / box)
    if "gamma" in description:
        return EBW(description["gamma"], description["sigma_8"])
    return Tabulated(np.array(description["k"]), np.array(description["power"]))
