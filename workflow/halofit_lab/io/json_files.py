"""Our JSON files, each of which carries its format version."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from halofit_lab.io.atomic import write_text
from halofit_lab.io.damage import damage_reported, require_readable

FORMAT_VERSION = 1


def write_json(path: Path, content: Mapping[str, Any], *, compact: bool = False) -> None:
    """A `compact` file is one line, which halves the size of a long table."""
    layout: dict[str, Any] = {"separators": (",", ":")} if compact else {"indent": 1}
    write_text(path, json.dumps({"format_version": FORMAT_VERSION, **content}, **layout) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    with damage_reported(f"{path} is damaged", "Delete it and make it again.", unless=OSError):
        content = json.loads(path.read_bytes())
    require_readable(path, content.get("format_version") if isinstance(content, dict) else None, FORMAT_VERSION)
    return content
