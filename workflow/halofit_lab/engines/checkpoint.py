"""The state of a simulation in mid-run."""

import dataclasses
import json
import zipfile
from pathlib import Path

import numpy as np

from halofit_lab.io.atomic import atomic_path
from halofit_lab.particles.nbody.motion import Particles
from halofit_lab.particles.nbody.simulation import Clock

FORMAT_VERSION = 1


def write_checkpoint(path: Path, stamp: str, particles: Particles, clock: Clock) -> None:
    """`stamp` identifies everything that the run's result depends on."""
    header = json.dumps({"format_version": FORMAT_VERSION, "stamp": stamp, "clock": dataclasses.asdict(clock)})
    with atomic_path(path) as partial, partial.open("wb") as file:
        np.savez(file, header=header, **particles._asdict())


def read_checkpoint(path: Path, stamp: str) -> tuple[Particles, Clock] | None:
    """None unless the file is whole and belongs to the same run."""
    try:
        with path.open("rb") as stream, np.load(stream) as file:
            header = json.loads(str(file["header"]))
            if (header["format_version"], header["stamp"]) != (FORMAT_VERSION, stamp):
                return None
            return Particles(*(file[name] for name in Particles._fields)), Clock(**header["clock"])
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        return None
