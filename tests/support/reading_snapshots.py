"""All that `measure` and `simulate` ask of a snapshot, short of the estimator and the solver."""

import math
from contextlib import suppress

import numpy as np

from halofit_lab.errors import InputError
from halofit_lab.io.snapshots.interpretation import ReadingOptions, epoch_conflict
from halofit_lab.io.snapshots.snapshot_file import open_snapshot
from halofit_lab.io.snapshots.state import open_state, speed_warnings


def read_in_every_way(path, **options):
    """Raises nothing, unless an error is no InputError or a result is unusable."""
    with suppress(InputError):
        snapshot = open_snapshot(path, **options)
        assert 0 < snapshot.box < math.inf and 0 < snapshot.period < math.inf and snapshot.describe()
        assert sum(len(positions) for positions, _ in snapshot.particles.chunks()) == snapshot.count
        epoch_conflict(snapshot.contents.header)
        if snapshot.unit:
            snapshot.density.contradiction(snapshot.unit)
    with suppress(InputError):
        state = open_state(path, ReadingOptions(**options)).load()
        list(speed_warnings(state))
        assert 0 < state.a < math.inf and state.cosmology.omega_cold > 0 and math.isfinite(state.cosmology.omega_lambda)
        assert state.positions.min() >= 0 and state.positions.max() < np.float32(state.box)
        assert np.isfinite(state.velocities).all()
