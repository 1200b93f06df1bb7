"""Files that appear whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, renamed to `path` if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.stem}.{os.getpid()}.partial{path.suffix}")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with atomic_path(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def copy_file(original: Path, path: Path) -> None:
    with atomic_path(path) as partial:
        shutil.copyfile(original, partial)


def remove_partial_files(folder: Path) -> None:
    """Clear what killed writers left behind. Nothing may be writing in `folder`."""
    for partial in folder.rglob(".*.partial*"):
        partial.unlink(missing_ok=True)
