"""Somewhere for numba, Matplotlib and Snakemake to keep their caches, when the user's home cannot be written."""

import atexit
import os
import shutil
import stat
import tempfile
from contextlib import suppress
from pathlib import Path

from halofit_lab.pipeline.locations import PACKAGE


def use_writable_caches() -> None:
    """Point each library that has no place of its own at a temporary folder. Jobs inherit the setting.

    This changes the environment, so only programs call it, and before they import those libraries.
    """
    # A cluster job inherits a folder that was made on another machine, and must check it again on its own.
    given = {name: value for name, value in os.environ.items() if value and Path(value).name != _stand_in_name()}
    cache = given.get("XDG_CACHE_HOME", "~/.cache")
    usual_places = {
        "XDG_CACHE_HOME": [cache],
        "MPLCONFIGDIR": [given.get("MPLCONFIGDIR", given.get("XDG_CONFIG_HOME", "~/.config") + "/matplotlib")],
        "NUMBA_CACHE_DIR": [given.get("NUMBA_CACHE_DIR", ""), str(PACKAGE / "__pycache__"), f"{cache}/numba"],
    }
    needy = [name for name, places in usual_places.items() if not any(map(_can_be_written, places))]
    for name in usual_places.keys() - given.keys():
        os.environ.pop(name, None)
    if needy:
        os.environ.update(dict.fromkeys(needy, str(_private_folder())))


def _can_be_written(place: str) -> bool:
    """Whether the folder, or the nearest one above it that exists, is open to this user."""
    folder = Path(os.path.expanduser(place))  # noqa: PTH111 (pathlib raises for a user who has no home.)
    if not place or folder.parts[:1] == ("~",):
        return False
    existing = next(path for path in (folder, *folder.absolute().parents) if os.access(path, os.F_OK))
    return existing.is_dir() and os.access(existing, os.W_OK | os.X_OK)


def _stand_in_name() -> str:
    return f"halofit-lab-cache-{os.getuid()}"


def _private_folder() -> Path:
    """The same on every call, so that kernels are compiled once. numba runs what it finds, so nobody else may write."""
    folder = Path(tempfile.gettempdir(), _stand_in_name())
    with suppress(FileExistsError):
        folder.mkdir(mode=0o700)
    found = folder.lstat()
    if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o022:
        return folder
    folder = Path(tempfile.mkdtemp(prefix="halofit-lab-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
