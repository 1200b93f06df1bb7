"""From a snapshot's path to its power spectrum, epoch and cosmology."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from halofit_lab.io.memory import free_memory
from halofit_lab.io.snapshots.parts import naming
from halofit_lab.io.snapshots.snapshot_file import SnapshotFile, open_snapshot
from halofit_lab.power.estimator import Bins, measure_power
from halofit_lab.power.spectrum import MeasuredPower


@dataclass(frozen=True)
class Measurement:
    snapshot: SnapshotFile
    power: MeasuredPower  # In h/Mpc and (Mpc/h)^3 if `snapshot.physical`.


def measure_snapshot(
    path: Path,
    *,
    box: float | None = None,
    length_unit: str | None = None,
    h: float | None = None,
    types: Sequence[int | str] | None = None,
    mesh: int | None = None,
    bins: Bins = "log",
    threads: int | None = None,
) -> Measurement:
    """The keywords are the options of `halofit-lab measure`."""
    snapshot = open_snapshot(Path(path), box=box, length_unit=length_unit, h=h, types=types)
    with naming(path):
        power = measure_power(
            snapshot.particles, snapshot.period, mesh=mesh, bins=bins, threads=threads, memory=free_memory()
        )
    return Measurement(snapshot, power.rescaled(snapshot.box / snapshot.period))
