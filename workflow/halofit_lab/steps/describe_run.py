"""Write run.json."""

from pathlib import Path
from typing import Any

from halofit_lab.io.json_files import read_json, write_json


def main(*, description: dict[str, Any], out: Path, linear: Path | None = None) -> None:
    if linear:
        table = read_json(linear)
        description = description | {"spectrum": {"k": table["k"], "power": table["power"]}}
    write_json(out, description)
