"""The solver's forces on particles at rest."""

import numpy as np

from halofit_lab.particles.nbody.accuracy import LEVELS
from halofit_lab.particles.nbody.gravity import Gravity
from halofit_lab.particles.nbody.records import ORIGIN, new_records, positions_of, to_fixed
from halofit_lab.particles.vectors.team import Team


def gravity_at(positions, softening=0.064, accuracy=LEVELS["default"], *, early=False):
    """For (N, 3) positions in box units."""
    records = new_records(len(positions))
    positions_of(records)[:] = to_fixed(positions, 1.0)
    return Gravity(records, softening, accuracy, Team(), early=early)


def in_first_order(gravity, values):
    return values[np.argsort(gravity.particles.records[:, ORIGIN])]


def accelerations(positions, *settings, **options):
    gravity = gravity_at(positions, *settings, **options)
    gravity.accelerate_all()
    return in_first_order(gravity, gravity.particles.long + gravity.particles.short[:, :3])
