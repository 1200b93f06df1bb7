"""The folder that a simulation writes to, which may have been used before."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from halofit_lab.engines.snapshot_series import snapshot_path
from halofit_lab.errors import InputError
from halofit_lab.io.atomic import require_writable
from halofit_lab.io.snapshots.writing import is_our_snapshot

_SNAPSHOT_NAME = re.compile(r"snapshot_\d{3,}\.hdf5")
_DIAGNOSTICS_START = re.compile(rb'\{\s*"format_version": \d+,\s*"a_initial": ')
_BYTES_PER_PARTICLE = 28


class OutputFolder:
    def __init__(self, folder: Path, outputs: int) -> None:
        self.folder = folder
        self.snapshots = [snapshot_path(folder, index) for index in range(outputs)]
        self.diagnostics = folder / "diagnostics.json"

    def require_usable(self, inputs: Sequence[Path], checkpoint: Path, particles: int) -> None:
        """Refuse, before any work, a folder that cannot take the series or where it would cost the user a file."""
        require_writable(self.folder, "the snapshots")
        earlier = self.leftovers()
        for path in earlier:
            if path.exists() and any(map(path.samefile, inputs)):
                raise InputError(f"{path} is the input, and would be overwritten. Choose another --out folder.")
            if not self._is_ours(path):
                raise InputError(
                    f"{path} was not written by halofit-lab, but has the name of an output. "
                    "Move it, or choose another --out folder."
                )
        if os.path.realpath(checkpoint) in map(os.path.realpath, (self.folder, self.diagnostics, *self.snapshots)):
            raise InputError(f"{checkpoint} is an output of this run. Give --checkpoint another file name.")
        needed = len(self.snapshots) * particles * _BYTES_PER_PARTICLE - sum(path.stat().st_size for path in earlier)
        require_writable(self.folder, "this series of snapshots", needed)

    def leftovers(self, outputs_done: int = 0) -> list[Path]:
        """The files named like outputs, apart from this run's first snapshots."""
        present = sorted(self.folder.iterdir()) if self.folder.is_dir() else []
        named = (path for path in present if path == self.diagnostics or _SNAPSHOT_NAME.fullmatch(path.name))
        return [path for path in named if path not in self.snapshots[:outputs_done]]

    def remove_leftovers(self, outputs_done: int) -> None:
        for path in filter(self._is_ours, self.leftovers(outputs_done)):
            path.unlink()

    def _is_ours(self, path: Path) -> bool:
        if path.is_symlink() or not path.is_file():
            return False
        if path != self.diagnostics:
            return is_our_snapshot(path)
        with path.open("rb") as stream:
            return bool(_DIAGNOSTICS_START.match(stream.read(100)))
