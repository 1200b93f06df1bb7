"""The archive's layout, and whether an archive can stand in for a config's runs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from halofit_lab.errors import InputError
from halofit_lab.io.csv_output import read_csv
from halofit_lab.io.json_files import read_json
from halofit_lab.pipeline.locations import archive_folder
from halofit_lab.pipeline.recipes import particle_settings, with_defaults

RECORD = "record.json"  # It is written last: a run is in the archive once that is.
RUN_FILES = ("power.csv", "modes.csv", "slices.npz", "diagnostics.json", RECORD)
GLASS_POWER = "glass/power.csv"
ESTIMATOR_CHECK = "estimator_check.csv"
REFERENCE = "reference"  # What `verify` holds the steps after the measurements to.


def archived_runs(config: dict[str, Any], workdir: Path) -> list[str]:
    """The runs to take from the archive. Any of the library's that it cannot give is an error."""
    if not config["from_archive"]:
        return []
    folder = archive_folder(config["preset"], workdir)
    found = []
    for name in config["runs"]:
        problem = _mismatch(folder, name, particle_settings(config, name, workdir))
        if problem is None:
            found.append(name)
        elif name in config["library"]:
            raise InputError(f"{problem}. Run without --from-archive, or leave {name} out of `library`.")
        elif config["analysis"] == "calibration" and (folder / name).is_dir():
            raise InputError(f"{problem}. Run without --from-archive, or give the changed run a new name.")
    return found


def require_reference(folder: Path, names: Sequence[str]) -> None:
    for file in (f"{REFERENCE}/coefficients.json", *(f"{name}/{RECORD}" for name in names)):
        if not (folder / file).is_file():
            raise InputError(
                f"the archive {folder} has no {file} to compare with. "
                f"Verify another preset, or make the archive with `halofit-lab run --preset {folder.name} archive`."
            )


def _mismatch(folder: Path, name: str, settings: dict[str, Any]) -> str | None:
    if not all((folder / name / file).is_file() for file in RUN_FILES):
        return f"the archive {folder} has no run {name}"
    settings, recorded = with_defaults(settings), with_defaults(read_json(folder / name / RECORD)["settings"])
    for key in settings | recorded:
        held, wanted = (values.get(key, "no value") for values in (recorded, settings))
        if held != wanted:
            return f"the archived run {name} has {key} = {held}, and the config asks for {wanted}"
    if settings["load"] == "glass":
        glass = read_csv(folder / GLASS_POWER).metadata if (folder / GLASS_POWER).is_file() else {}
        if (glass.get("side"), glass.get("seed")) != (str(settings["side"]), str(settings["glass_seed"])):
            return f"the archive {folder} lacks the spectrum of the glass that {name} started from"
    return None
