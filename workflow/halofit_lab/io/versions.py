"""The version check shared by the readers of our own formats."""

from pathlib import Path

from halofit_lab.errors import InputError


def require_readable(path: Path, version: object, newest: int) -> None:
    """Refuse a file whose `format_version` is missing, or newer than `newest`."""
    text = str(version)
    if not (text.isdecimal() and len(text) < 10 and int(text) >= 1):
        raise InputError(f"{path} has no valid format_version, so halofit-lab did not write it. Check the path.")
    if int(text) > newest:
        raise InputError(f"{path} has format version {text}, but this halofit-lab reads up to {newest}. Upgrade it.")
