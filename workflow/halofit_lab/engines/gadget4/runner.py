"""One GADGET-4 simulation, from and to the same files as `evolve`."""

import math
import re
import shutil
import subprocess
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from halofit_lab.engines.gadget4.binary import compile_options, require_support
from halofit_lab.engines.gadget4.parameters import memory_per_rank, parameter_file, species_count
from halofit_lab.engines.snapshot_series import snapshot_path
from halofit_lab.errors import InputError
from halofit_lab.io.atomic import write_text
from halofit_lab.io.json_files import write_json
from halofit_lab.io.snapshot_hdf5 import read_snapshot

LOG = "gadget4.log"
_STEP = re.compile(r"Sync-Point (\d+), Time: ([^,]+),.*Nsync-grv:\s*(\d+)")
_COMPLAINT = re.compile(r"^.*(?:Code termination|Error|error:).*$", re.MULTILINE)
_SAME_EPOCH = 1e-6  # GADGET's clock has 2^29 ticks.


def evolve_with_gadget4(
    ics: Path,
    outputs: Sequence[float],
    out: Path,
    *,
    binary: Path,
    launcher: Sequence[str] = ("mpirun", "-n"),
    ranks: int,
    softening: float,
    accuracy: str,
    memory_per_rank_mb: int | None = None,
    progress: Callable[[float, float], None] = lambda a, done: None,
) -> dict[str, Any]:
    """Write a snapshot at each output, then diagnostics.json, whose content is returned.

    Restart files in `out` are taken to be this simulation's, and it carries on from them.
    """
    options = compile_options(binary, launcher)
    require_support(binary, options)
    start = read_snapshot(ics)
    a_initial = start.a
    memory = memory_per_rank_mb or memory_per_rank(len(start.ids), int(options["PMGRID"]), ranks)
    write_text(out / "parameters.txt", parameter_file(start, outputs[-1], options, softening, accuracy, memory))
    del start
    write_text(out / "outputs.txt", "".join(f"{a!r}\n" for a in outputs))
    _link_initial_conditions(ics, out / "ics.hdf5", species_count(options))

    def show(a: float) -> None:
        progress(a, (a - a_initial) / (outputs[-1] - a_initial))

    command = [*launcher, str(ranks), str(binary.absolute()), "parameters.txt"]
    # Restart files are of no use if a kill cut them short, or if the number of ranks has changed.
    status, steps = _execute([*command, "1"], out, show) if (out / "restartfiles").is_dir() else (1, 0)
    if status and not steps:
        (out / LOG).unlink(missing_ok=True)
        status, steps = _execute(command, out, show)
    log = (out / LOG).read_text(encoding="utf-8")
    if status or not all(_is_at(snapshot_path(out, index), a) for index, a in enumerate(outputs)):
        complaint = found[0].strip() if (found := _COMPLAINT.search(log)) else f"exit status {status}"
        raise InputError(f"GADGET-4 did not write the snapshots asked for ({complaint}). See {out / LOG}.")

    shutil.rmtree(out / "restartfiles", ignore_errors=True)
    (out / "ics.hdf5").unlink()
    diagnostics = {"a_initial": a_initial, "accuracy": accuracy, "softening": softening, **_work_done(log)}
    # GADGET-4 does not integrate the Layzer-Irvine equation.
    diagnostics |= {"energy_error": None, "outputs": [{"a": a, "energy_error": None} for a in outputs]}
    write_json(out / "diagnostics.json", diagnostics)
    return diagnostics


def _link_initial_conditions(ics: Path, link: Path, species: int) -> None:
    """GADGET-4 wants the header's arrays as long as its NTYPES. The particles stay where they are."""
    with h5py.File(ics, "r") as original, h5py.File(link, "w") as file:
        header = file.create_group("Header").attrs
        header.update(original["Header"].attrs)
        for name in ("MassTable", "NumPart_ThisFile", "NumPart_Total"):
            header[name] = np.pad(header[name], (0, species))[:species]
        file["PartType1"] = h5py.ExternalLink(str(ics.resolve()), "PartType1")


def _execute(command: Sequence[str], folder: Path, show: Callable[[float], None]) -> tuple[int, int]:
    """The exit status, and how many steps were begun."""
    steps = 0
    with (
        (folder / LOG).open("a", encoding="utf-8", buffering=1) as log,
        subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        ) as process,
    ):
        try:
            for line in process.stdout or ():
                log.write(line)
                if step := _STEP.match(line):
                    steps += 1
                    show(float(step[2]))
        except BaseException:
            process.terminate()
            raise
    return process.returncode, steps


def _is_at(snapshot: Path, a: float) -> bool:
    if not snapshot.is_file():
        return False
    with h5py.File(snapshot, "r") as file:
        return math.isclose(file["Header"].attrs["Time"], a, rel_tol=_SAME_EPOCH)


def _work_done(log: str) -> dict[str, int]:
    active = {int(number): int(count) for number, _, count in _STEP.findall(log)}  # A restart repeats some steps.
    later = [count for number, count in active.items() if number > 0]
    return {"steps": later.count(max(later)), "substeps": len(later), "short_range_forces": sum(later)}
