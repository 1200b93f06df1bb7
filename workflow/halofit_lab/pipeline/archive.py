"""The archive's layout, and whether an archive can stand in for a config's runs."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import chdir
from pathlib import Path
from typing import Any

from halofit_lab.errors import InputError
from halofit_lab.io.csv_output import read_csv
from halofit_lab.io.json_files import read_json, write_json
from halofit_lab.pipeline.camb_tables import table_parameters
from halofit_lab.pipeline.config.loading import Config
from halofit_lab.pipeline.digests import file_digest
from halofit_lab.pipeline.locations import archive_folder, shipped_archive
from halofit_lab.pipeline.recipes import NUMERICS_VERSION, fit_recipe, particle_settings, with_defaults

RECORD = "record.json"
RUN_FILES = ("power.csv", "modes.csv", "slices.npz", "diagnostics.json", RECORD)
CORRELATION = "correlation.csv"  # Beside those, for a run that asks for it.
GLASS_POWER = "glass/power.csv"
GLASS_POWERS = {"glass": GLASS_POWER, "rough_glass": "rough_glass/power.csv"}  # By load.
ESTIMATOR_CHECK = "estimator_check.csv"
REFERENCE = "reference"  # What `verify` holds the steps after the measurements to.
REFERENCE_SETTINGS = (
    "settings.json"  # In that folder: the recipe of its fit, and the runs that have been replaced since.
)
CHECKSUMS = "checksums.json"  # Of the files beside it. The first release wrote none.

# Older records state no version of the numerics. Those with this estimator have version 1, and the rest 0.
_ESTIMATOR_OF_VERSION_1 = "7ae52e12b05587f9"


def shared_files(config: Config, names: Collection[str]) -> list[str]:
    """The measurements of these runs beyond RUN_FILES: those that they have in common, and those that some ask for."""
    loads = {config["runs"][name]["load"] for name in names}
    checks = [ESTIMATOR_CHECK] * bool(names and config["analysis"] == "paper")
    return [
        *(file for load, file in GLASS_POWERS.items() if load in loads),
        *checks,
        *table_parameters(config["runs"], names),
        *correlations(config, names),
    ]


def correlations(config: Config, names: Iterable[str]) -> list[str]:
    return [f"{name}/{CORRELATION}" for name in names if config["runs"][name]["correlation"]]


def held_runs(folder: Path) -> set[str]:
    return {path.parent.name for path in folder.glob(f"*/{RECORD}")}


def archived_runs(config: Config, workdir: Path) -> list[str]:
    """The runs to take from the archive. Any of the library's that it cannot give is an error, and so is damage."""
    if not config["from_archive"]:
        return []
    folder = archive_folder(config["preset"], workdir)
    held, found = held_runs(folder), []
    for name in config["runs"]:
        problem: str | None = f"the archive {folder} has no run {name}{_what_it_hides(folder)}"
        if name in held:
            require_intact(folder, [name], [])
            problem = next(differences(config, name, workdir), None)
            if not problem and correlations(config, [name]) and not (folder / name / CORRELATION).exists():
                problem = f"the archived run {name} has no correlation function, and the config asks for one"
        if problem is None:
            found.append(name)
        elif name in config["library"]:
            raise InputError(f"{problem}. Run without --from-archive, or leave {name} out of `library`.")
        elif config["analysis"] == "design" and name in held:
            raise InputError(f"{problem}. Run without --from-archive.")
        elif config["analysis"] in ("calibration", "self_similar") and (folder / name).is_dir():
            raise InputError(f"{problem}. Run without --from-archive, or give the changed run a new name.")
    require_intact(folder, [], shared_files(config, found))
    return found


def differences(config: Config, name: str, workdir: Path) -> Iterator[str]:
    """Each way in which the config asks for another run than the archived one of that name."""
    folder = archive_folder(config["preset"], workdir)
    settings = with_defaults(particle_settings(config, name, workdir))
    recorded = with_defaults(read_record(folder / name)["settings"])
    for key in settings | recorded:
        held, wanted = (values.get(key, "no value") for values in (recorded, settings))
        if key == "spectrum" and "table" in held and "table" in wanted and held["table"] != wanted["table"]:
            yield f"the linear table {config['runs'][name]['spectrum']['table']} has changed since {name} was archived"
        elif held != wanted:
            yield f"the archived run {name} has {key} = {held}, and the config asks for {wanted}"
    if file := GLASS_POWERS.get(settings["load"]):
        glass = read_csv(folder / file).metadata if (folder / file).is_file() else {}
        if (glass.get("side"), glass.get("seed")) != (str(settings["side"]), str(settings["glass_seed"])):
            yield f"the archive {folder} lacks the spectrum of the glass that {name} started from"


def fit_differences(config: Config, workdir: Path) -> Iterator[str]:
    """Each way in which the config asks for another fit than the archived one. Older archives do not say."""
    archived = reference_settings(archive_folder(config["preset"], workdir))
    if not archived["settings"]:
        return
    with chdir(workdir):
        recipe = fit_recipe(config)
    for file, digest in archived["files"].items():
        if recipe["files"].get(file, digest) != digest:
            yield f"the file {file} has changed since the fit was archived"
    for key in archived["settings"] | recipe["settings"]:
        held, wanted = (values["settings"].get(key, "no value") for values in (archived, recipe))
        if held != wanted:
            yield f"the archived fit has {key} = {held}, and the config asks for {wanted}"


def own_archive_note(folder: Path) -> str:
    """What to tell the user if this archive stands in for one that ships, or else nothing."""
    hidden = _what_it_hides(folder)
    return hidden and f"The archive in use is {folder.resolve()}, with {len(held_runs(folder))} runs{hidden}."


def other_numerics_note(folder: Path, records: Mapping[str, str]) -> str:
    """What to tell the user if another version of the numerics made any of these runs, or else nothing."""
    versions = {name: numerics_version(_read_record_file(folder / file)) for name, file in records.items()}
    if not (other := [name for name, version in versions.items() if version != NUMERICS_VERSION]):
        return ""
    return (
        f"Other code made {len(other)} of the {len(records)} archived runs behind these results: version "
        f"{versions[other[0]]} of the numerics, where this is version {NUMERICS_VERSION}. "
        f"`halofit-lab verify {other[0]}`, with the same preset and settings, tests whether this code gives the same."
    )


def numerics_version(record: dict[str, Any]) -> int:
    return record.get("numerics", int(record["fingerprints"].get("measure") == _ESTIMATOR_OF_VERSION_1))


def require_intact(folder: Path, names: Iterable[str], other_files: Iterable[str]) -> None:
    """Refuse an archive in which a file of these runs, or one of the `other_files`, is missing or has changed."""
    for path in [*(folder / name / file for name in names for file in RUN_FILES), *(folder / f for f in other_files)]:
        if not path.is_file():
            raise _damaged(path, "is missing")
        if (checksum := _checksums(path.parent).get(path.name)) is not None:
            if file_digest(path) != checksum:
                raise _damaged(path, "has changed since it was archived")
        elif path.name == "power.csv" and not _has_every_bin(path, folder):
            raise _damaged(path, "lacks some of its rows")


def record_checksums(folder: Path) -> None:
    files = sorted(path for path in folder.iterdir() if path.is_file() and path.name != CHECKSUMS)
    write_json(folder / CHECKSUMS, {"sha256": {path.name: file_digest(path) for path in files}})


def read_record(folder: Path) -> dict[str, Any]:
    return _read_record_file(folder / RECORD)


def _read_record_file(path: Path) -> dict[str, Any]:
    return _read_sections(path, "settings", "fingerprints")


def reference_settings(folder: Path) -> dict[str, Any]:
    path = folder / REFERENCE / REFERENCE_SETTINGS
    return {"settings": {}, "files": {}, "replaced_runs": []} | (read_json(path) if path.is_file() else {})


def _what_it_hides(folder: Path) -> str:
    shipped = shipped_archive(folder.name)
    if not shipped.is_dir() or shipped.resolve() == folder.resolve():
        return ""
    return f" (it hides the archive of {len(held_runs(shipped))} runs that comes with halofit-lab; move it to use that)"


def _checksums(folder: Path) -> dict[str, str]:
    return _read_sections(folder / CHECKSUMS, "sha256")["sha256"] if (folder / CHECKSUMS).is_file() else {}


def _read_sections(path: Path, *sections: str) -> dict[str, Any]:
    content = read_json(path)
    if missing := [section for section in sections if not isinstance(content.get(section), dict)]:
        raise _damaged(path, f"has no {missing[0]}")
    return content


def _has_every_bin(path: Path, folder: Path) -> bool:
    """Without a checksum: all outputs of a run have the same bins, and the glass has those of a run of its size."""
    table = read_csv(path)
    if path == folder / GLASS_POWER:
        for name in sorted(name for name in held_runs(folder) if not _checksums(folder / name)):
            if str(read_record(folder / name)["settings"].get("side")) == table.metadata.get("side"):
                return len(table.columns.get("k", ())) >= max(_bins(folder / name / "power.csv"), default=1)
        return True
    bins = _bins(path)
    return len(set(bins)) == 1 and len(bins) == len(read_record(path.parent)["settings"].get("outputs", ()))


def _bins(power: Path) -> list[int]:
    """The number of rows of each output."""
    return list(Counter(read_csv(power).columns.get("a", ())).values())


def _damaged(path: Path, fault: str) -> InputError:
    return InputError(
        f"the archive's {path} {fault}. Restore it (from git, or by installing halofit-lab again), "
        "or run without --from-archive, with the target `archive`, to make it anew."
    )
