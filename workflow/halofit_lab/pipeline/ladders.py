"""Ladders in the workflow: their files, their recipes, and whether an archive can stand in for them."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from halofit_lab.errors import InputError
from halofit_lab.io.json_files import read_json
from halofit_lab.pipeline.archive import RECORD, require_intact
from halofit_lab.pipeline.config.loading import Config
from halofit_lab.pipeline.config.survey import survey_ladders
from halofit_lab.pipeline.fingerprints import fingerprint
from halofit_lab.pipeline.locations import archive_folder
from halofit_lab.pipeline.recipes import NUMERICS_VERSION

FOLDER = "ladders"


def files_of(names: Iterable[str]) -> list[str]:
    """Their paths among the measurements."""
    return [f"{FOLDER}/{name}.json" for name in names]


def records_of(runs: Iterable[str], ladders: Iterable[str]) -> dict[str, str]:
    """For each run and ladder, the file that says how it was made."""
    return {name: f"{name}/{RECORD}" for name in runs} | {name: files_of([name])[0] for name in ladders}


def recipe(settings: Mapping[str, Any]) -> dict[str, Any]:
    """What a ladder's file says of how it was made, under the keys of a run's record."""
    code = {"ladder": fingerprint("halofit_lab.steps.ladder")}
    return {"settings": settings, "numerics": NUMERICS_VERSION, "fingerprints": code}


def held_ladders(folder: Path) -> set[str]:
    return {path.stem for path in folder.glob(f"{FOLDER}/*_*.json")}


def archived_ladders(config: Config, workdir: Path) -> list[str]:
    """The ladders to take from the archive. One that it holds with other settings is an error, and so is damage."""
    if not config["from_archive"]:
        return []
    folder, ladders = archive_folder(config["preset"], workdir), survey_ladders(config)
    found = sorted(ladders.keys() & held_ladders(folder))
    require_intact(folder, [], files_of(found))
    for name in found:
        for problem in differences(folder, ladders[name]):
            raise InputError(f"{problem}. Run without --from-archive, or give the changed sample a new name.")
    return found


def differences(folder: Path, settings: Mapping[str, Any]) -> Iterator[str]:
    """Each way in which `settings` ask for another ladder than the archived one of their name."""
    (file,) = files_of([name := settings["name"]])
    recorded = read_json(folder / file)["settings"]
    held, wanted = ({**each["parameters"], **each, "parameters": None} for each in (recorded, settings))
    for key in held | wanted:
        if held.get(key) != wanted.get(key):
            yield f"the archived ladder {name} has {key} = {held.get(key)}, and the config asks for {wanted.get(key)}"
