"""What the schema cannot see, checked before any job starts."""

import contextlib
import math
import os
import shutil
from collections.abc import Collection
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from halofit_lab.cosmology.background import EINSTEIN_DE_SITTER, Cosmology
from halofit_lab.cosmology.universe import checked_universe
from halofit_lab.engines.gadget4.binary import compile_options, require_support
from halofit_lab.engines.gadget4.launch import is_srun
from halofit_lab.errors import InputError
from halofit_lab.io.config_errors import about_key
from halofit_lab.io.spectrum_entry import run_from_config, spectrum_notes
from halofit_lab.pipeline.archive import ESTIMATOR_CHECK, REFERENCE, archived_runs
from halofit_lab.pipeline.camb_tables import K_LIMITS, table_parameters
from halofit_lab.pipeline.config.survey import survey_ladders
from halofit_lab.pipeline.ladders import archived_ladders
from halofit_lab.pipeline.recipes import run_description

_RESERVED_NAMES = ("glass", "one_loop", ESTIMATOR_CHECK, REFERENCE)


def check_config(config: dict[str, Any], workdir: Path) -> list[str]:
    """Raises at the first fault. Otherwise returns lines for the user: how each table was read, and any warnings."""
    notes: list[str] = []
    _check_names(config)
    if config["analysis"] == "self_similar":
        _check_self_similar(config)
    elif config["analysis"] != "paper":
        _check_modern_method(config)
    if config["analysis"] == "calibration":
        _check_calibration(config)
    ladders = survey_ladders(config)
    if config["analysis"] == "survey":
        notes += _check_survey(config, ladders.values())
    with contextlib.chdir(workdir if workdir.is_dir() else "."):
        for name in config["runs"]:
            with about_key(f"runs.{name}"):
                _check_run(description := run_description(config, name))
                if config["engine"] == "gadget4":
                    from halofit_lab.engines.gadget4.parameters import require_lcdm

                    require_lcdm(Cosmology.from_settings(description))
                if "camb" not in description["spectrum"]:
                    notes += spectrum_notes(f"runs.{name}", description)
        for name, entry in config["sources"].items():
            from halofit_lab.analysis.paper.sources.rows import check_source

            notes += check_source(name, entry)
        if config.get("style"):
            from halofit_lab.plotting.user_style import read_style  # Loads matplotlib.

            with about_key("style"):
                notes += [f"style: {note}" for note in read_style(Path(config["style"])).notes]
        if config["engine"] == "gadget4":
            _check_gadget4(config["gadget4"])
    fresh = config["runs"].keys() - archived_runs(config, workdir)
    fresh_ladders = ladders.keys() - archived_ladders(config, workdir)
    if (fresh_ladders or table_parameters(config["runs"], fresh)) and find_spec("camb") is None:
        raise InputError(
            f"new runs of a {config['analysis']} need CAMB. In a clone of halofit-lab, run: "
            'pip install ".[camb]". Archived runs need only --from-archive.'
        )
    return _without_repeats(notes)


def _without_repeats(notes: list[str]) -> list[str]:
    """Runs that share a table share its line."""
    keys: dict[str, list[str]] = {}
    for note in notes:
        key, _, text = note.partition(": ")
        keys.setdefault(text, []).append(key)
    return [f"{first}{f' and {len(rest)} more' if rest else ''}: {text}" for text, (first, *rest) in keys.items()]


def _check_names(config: dict[str, Any]) -> None:
    taken = dict.fromkeys(_RESERVED_NAMES, "the workflow's own files")
    taken |= {run["load"]: "a load" for run in config["runs"].values() if run["load"] == "rough_glass"}
    for section in ("runs", "sources"):
        for name in config[section]:
            if name.lower() in taken:  # macOS does not tell folders apart by letter case.
                raise InputError(f"{section}.{name} shares its name with {taken[name.lower()]}. Rename it.")
            taken[name.lower()] = f"{section}.{name}"


def _check_modern_method(config: dict[str, Any]) -> None:
    if config["sources"]:
        raise InputError("a calibration uses only its own runs. Remove `sources`, or set `analysis: paper`.")
    if overlaid := [name for name, run in config["runs"].items() if run.get("overlay")]:
        raise InputError(f"runs.{overlaid[0]}: a calibration draws none of the paper's figures. Remove `overlay`.")
    if config["correction"]["discreteness"] != "none":
        raise InputError("a calibration subtracts no shot noise. Set correction.discreteness to none.")
    if config["initial"]["amplitudes"] != "fixed":
        raise InputError("a calibration's weights assume fixed amplitudes. Set initial.amplitudes to fixed.")


def _check_self_similar(config: dict[str, Any]) -> None:
    if config["sources"] or any(run.get("overlay") for run in config["runs"].values()):
        raise InputError("`analysis: self_similar` uses only its own runs. Remove `sources` and `overlay`.")
    if config["correction"]["discreteness"] != "none":
        raise InputError("`analysis: self_similar` uses raw power. Set correction.discreteness to none.")
    firsts: dict[float, tuple[str, tuple[float, float]]] = {}
    for name in config["runs"]:
        run = run_description(config, name)
        if "n" not in run["spectrum"] or Cosmology.from_settings(run) != EINSTEIN_DE_SITTER:
            raise InputError(f"runs.{name} is not scale-free. Give it a power law, omega_m: 1 and nothing else.")
        n = run["spectrum"]["n"]
        scales = run["box"] / run["side"], run["spectrum"]["delta2_kb"] * (run["side"] / 2) ** (3 + n)
        first, wanted = firsts.setdefault(n, (name, scales))
        if not all(math.isclose(*pair, rel_tol=1e-4) for pair in zip(scales, wanted, strict=True)):
            raise InputError(
                f"runs.{name} and {first} have the same n, and so are compared epoch by epoch. "
                "Give them the same particle spacing and linear spectrum."
            )


def _check_calibration(config: dict[str, Any]) -> None:
    for name, run in config["runs"].items():
        if run["load"] != "grid" or abs(run["omega_m"] + run["omega_lambda"] - 1) > 1e-9:
            raise InputError(f"runs.{name}: a calibration takes flat universes with `load: grid`. Change the run.")
        if extra := Cosmology.from_settings(run).beyond_lcdm():
            raise InputError(f"runs.{name}: refit1's formula has no terms in {' or '.join(extra)}. Remove that.")
    fitted = [run for run in config["runs"].values() if run["use"] == "fit" and "n" not in run["spectrum"]]
    if len({repr([run[key] for key in ("omega_m", "spectrum", "box", "seed")]) for run in fitted}) < 2:
        raise InputError("cross-validation needs two fitted runs that differ in box, seed or spectrum. Add runs.")
    if not any(run.get("half_resolution") for run in fitted):
        raise InputError("a calibration measures its resolution errors. Add a twin with `half_resolution: true`.")


def _check_survey(config: dict[str, Any], ladders: Collection[dict[str, Any]]) -> list[str]:
    if (side := config["particles_per_side"]) < 32 or side % 8:
        raise InputError(f"a survey halves its {side} particles per side twice. Use a multiple of 8, from 32 up.")
    if not ladders:
        raise InputError("the survey has no cosmology. Raise `cosmologies` in one of its samples.")
    if "plt_target_z" in config["initial"]:
        raise InputError("a survey sets each run's target of PLT itself. Remove initial.plt_target_z.")
    if config["engine"] != "treepm" or config["keep_snapshots"]:
        raise InputError("a survey's particles stay in memory. Set engine to treepm, and keep_snapshots to false.")
    if any(ladder["controls"] for ladder in ladders):
        return []
    return ["survey: no sample has `controls`, so the error bar will lack the error of the time steps and the forces."]


def _check_run(description: dict[str, Any]) -> None:
    from halofit_lab.particles.initial.zeldovich import check_spectrum_covers_box, starting_epoch

    if description.get("half_resolution") and (description["load"] != "grid" or description["side"] % 2):
        raise InputError("half_resolution needs `load: grid`, and a particles_per_side that is a multiple of 4.")
    checked_universe(description, max(description["outputs"]))
    if "camb" in description["spectrum"]:
        if (least := math.pi * description["side"] / K_LIMITS[1]) > description["box"]:
            raise InputError(f"CAMB's table ends at {K_LIMITS[1]:g} h/Mpc. Use no box under {least:.3g} Mpc/h.")
        return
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
    if not is_srun(settings["launcher"]):  # That would queue a job, so each simulation checks instead.
        require_support(Path(binary), compile_options(Path(binary), settings["launcher"]))
