"""How `halofit-lab run` hands config files to the Snakefile, past Snakemake's own reader, which takes only UTF-8."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

FILES_KEY = "halofit_lab_config_files"


def files_override(files: Sequence[Path]) -> str:
    """An entry for Snakemake's --config."""
    return f"{FILES_KEY}=" + ",".join(quote(str(path.absolute()), errors="surrogateescape") for path in files)


def split_overrides(overrides: Mapping[str, Any]) -> tuple[list[Path], dict[str, Any]]:
    """The files named by `files_override`, and the other entries."""
    others = dict(overrides)
    names = (others.pop(FILES_KEY, None) or "").split(",")
    return [Path(unquote(name, errors="surrogateescape")) for name in names if name], others
