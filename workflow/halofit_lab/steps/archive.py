"""Copy finished runs to the archive, with the later results that `verify` compares."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from halofit_lab.errors import InputError
from halofit_lab.io.csv_output import read_csv, write_csv
from halofit_lab.io.json_files import read_json, write_json
from halofit_lab.pipeline import camb_tables, ladders
from halofit_lab.pipeline.archive import (
    ESTIMATOR_CHECK,
    GLASS_POWERS,
    REFERENCE,
    REFERENCE_SETTINGS,
    held_runs,
    read_record,
    record_checksums,
    reference_settings,
)
from halofit_lab.pipeline.recipes import with_defaults
from halofit_lab.pipeline.verification import corrected_reference, verdict_reference


def main(
    *,
    archive: Path,
    measured: Path,
    files: list[Path],
    coefficients: Path | None = None,
    corrected: list[Path] | None = None,
    claims: Path | None = None,
    recipe: dict[str, Any] | None = None,
) -> None:
    """`files` lie in `measured`, which is laid out as an archive is. Nothing is replaced until all has been written."""
    work = archive.with_name(f".{archive.name}.partial")
    shutil.rmtree(work, ignore_errors=True)
    try:
        new = work / "new"
        new.mkdir(parents=True)
        for file in _to_store(archive, measured, [file.relative_to(measured) for file in files]):
            if file.parent.name in (camb_tables.FOLDER, ladders.FOLDER) and not (new / file.parent).exists():
                _start_from(archive / file.parent, new / file.parent)
            (new / file.parent).mkdir(exist_ok=True)
            shutil.copyfile(measured / file, new / file)
        if coefficients:
            (new / REFERENCE).mkdir()
            shutil.copyfile(coefficients, new / REFERENCE / "coefficients.json")
            write_json(new / REFERENCE / REFERENCE_SETTINGS, recipe or {})
            if corrected:
                write_csv(new / REFERENCE / "corrected.csv", corrected_reference(corrected), digits=6)
            if claims:
                write_csv(new / REFERENCE / "verdicts.csv", verdict_reference(claims))
        elif (archive / REFERENCE).is_dir() and (replaced := _runs_with_other_settings(archive, new)):
            _start_from(archive / REFERENCE, new / REFERENCE)
            stated = reference_settings(archive)
            stated["replaced_runs"] = sorted({*stated["replaced_runs"], *replaced})
            write_json(new / REFERENCE / REFERENCE_SETTINGS, stated)
        for folder in {path.parent for path in new.rglob("*") if path.is_file()}:
            record_checksums(folder)
        _swap_in(new, archive, work / "old")
    finally:
        shutil.rmtree(work, ignore_errors=True)


def _to_store(archive: Path, measured: Path, files: list[Path]) -> Iterator[Path]:
    """A shared file stays as it is while a run that is not being replaced relies on it."""
    staying = held_runs(archive) - {file.parts[0] for file in files}
    for file in files:
        held, fresh = archive / file, measured / file
        if not held.is_file():
            yield file
            continue
        users, same = [], True
        if file.as_posix() in GLASS_POWERS.values():
            users = [name for name in staying if read_record(archive / name)["settings"]["load"] == file.parent.name]
            same = not users or read_csv(held).metadata == read_csv(fresh).metadata
        elif file.parent.name == camb_tables.FOLDER:
            users = [name for name in staying if Path(camb_tables.table_of(name)) == file]
            same = not users or read_json(held)["parameters"] == read_json(fresh)["parameters"]
        elif file == Path(ESTIMATOR_CHECK):
            users = [name for name in staying if name == read_csv(held).metadata["run"]]
        if not same:
            raise InputError(
                f"{len(users)} other runs of the archive, such as {min(users)}, share {held}, which was made with "
                "other settings. Archive them all together, or give these runs a preset of their own."
            )
        if not users:
            yield file


def _runs_with_other_settings(archive: Path, new: Path) -> list[str]:
    def settings(folder: Path) -> dict[str, Any]:
        return with_defaults(read_record(folder)["settings"])

    return [name for name in held_runs(archive) & held_runs(new) if settings(archive / name) != settings(new / name)]


def _start_from(held: Path, folder: Path) -> None:
    folder.mkdir()
    for file in held.glob("*"):
        shutil.copyfile(file, folder / file.name)


def _swap_in(new: Path, archive: Path, old: Path) -> None:
    """By renaming alone, which needs no room on the disk. A failure or Ctrl-C puts everything back."""
    if not archive.exists():
        new.rename(archive)
        return
    old.mkdir()
    with ExitStack() as undo:
        for name in sorted(path.name for path in new.iterdir()):
            for source, target in ((archive / name, old / name), (new / name, archive / name)):
                if source.exists():
                    source.rename(target)
                    undo.callback(target.rename, source)
        undo.pop_all()
