"""What the schema cannot see, checked before any job starts."""

import contextlib
import os
import shutil
from pathlib import Path
from typing import Any

import numpy as np

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.engines.gadget4.binary import compile_options, require_support
from halofit_lab.errors import InputError
from halofit_lab.io.config_errors import about_key
from halofit_lab.pipeline.archive import ESTIMATOR_CHECK, REFERENCE, archived_runs
from halofit_lab.pipeline.recipes import run_description

_RESERVED_NAMES = ("glass", "one_loop", ESTIMATOR_CHECK, REFERENCE)


def check_config(config: dict[str, Any], workdir: Path) -> None:
    _check_names(config)
    if config["analysis"] == "calibration":
        _check_calibration(config)
    with contextlib.chdir(workdir if workdir.is_dir() else "."):
        for name in config["runs"]:
            with about_key(f"runs.{name}"):
                _check_run(run_description(config, name))
        for name, entry in config["sources"].items():
            from halofit_lab.analysis.paper.sources.rows import check_source

            check_source(name, entry)
        if config["engine"] == "gadget4":
            _check_gadget4(config["gadget4"])
    archived_runs(config, workdir)


def _check_names(config: dict[str, Any]) -> None:
    taken = dict.fromkeys(_RESERVED_NAMES, "the workflow's own files")
    for section in ("runs", "sources"):
        for name in config[section]:
            if name.lower() in taken:  # macOS does not tell folders apart by letter case.
                raise InputError(f"{section}.{name} shares its name with {taken[name.lower()]}. Rename it.")
            taken[name.lower()] = f"{section}.{name}"


def _check_calibration(config: dict[str, Any]) -> None:
    if config["sources"]:
        raise InputError("a calibration uses only its own runs. Remove `sources`, or set `analysis: paper`.")
    if config["correction"]["discreteness"] != "none":
        raise InputError("a calibration subtracts no shot noise. Set correction.discreteness to none.")
    if config["initial"]["amplitudes"] != "fixed":
        raise InputError("a calibration's weights assume fixed amplitudes. Set initial.amplitudes to fixed.")
    for name, run in config["runs"].items():
        if run["load"] != "grid" or abs(run["omega_m"] + run["omega_lambda"] - 1) > 1e-9:
            raise InputError(f"runs.{name}: a calibration takes flat universes with `load: grid`. Change the run.")
    fitted = [run for run in config["runs"].values() if run["use"] == "fit" and "n" not in run["spectrum"]]
    if len({repr((run["omega_m"], run["spectrum"])) for run in fitted}) < 2:
        raise InputError("cross-validation needs CDM runs of at least two cosmologies. Add runs.")
    if not any(run.get("half_resolution") for run in fitted):
        raise InputError("a calibration measures its resolution errors. Add a twin with `half_resolution: true`.")


def _check_run(description: dict[str, Any]) -> None:
    from halofit_lab.io.spectrum_entry import run_from_config
    from halofit_lab.particles.initial.zeldovich import check_spectrum_covers_box, starting_epoch

    if description.get("half_resolution") and (description["load"] != "grid" or description["side"] % 2):
        raise InputError("half_resolution needs `load: grid`, and a particles_per_side that is a multiple of 4.")
    cosmology = Cosmology.from_settings(description)
    with np.errstate(invalid="ignore"):
        epochs = np.geomspace(1e-4, max(1, *description["outputs"]), 2000)
        if not np.all(cosmology.expansion_rate(epochs) > 0):
            raise InputError(
                f"a universe with omega_m = {cosmology.omega_m:g} and omega_lambda = {cosmology.omega_lambda:g} "
                f"does not expand steadily from a big bang to a = {epochs[-1]:g}. Change the densities or the outputs."
            )
    run = run_from_config(description)
    check_spectrum_covers_box(run)
    starting_epoch(run)


def _check_gadget4(settings: dict[str, Any]) -> None:
    binary = settings.get("binary")
    if binary is None:
        raise InputError("engine is gadget4, but gadget4.binary is not set. Give the path of your GADGET-4 executable.")
    if not (Path(binary).is_file() and os.access(binary, os.X_OK)):
        raise InputError(f"gadget4.binary: {binary} is not an executable file. Give the path of your GADGET-4.")
    if shutil.which(settings["launcher"][0]) is None:
        raise InputError(f"gadget4.launcher: {settings['launcher'][0]} is not on the PATH. Load MPI, or name another.")
    if Path(settings["launcher"][0]).name != "srun":  # That would queue a job, so each simulation checks instead.
        require_support(Path(binary), compile_options(Path(binary), settings["launcher"]))
