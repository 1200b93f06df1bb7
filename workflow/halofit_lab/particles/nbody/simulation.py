"""Kick-drift-kick integration: the mesh force on long steps, and the tree force on power-of-two parts of them."""

import math
from dataclasses import dataclass, field

import numpy as np

from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.particles.nbody import motion
from halofit_lab.particles.nbody.accuracy import Accuracy
from halofit_lab.particles.nbody.buffers import aligned_zeros
from halofit_lab.particles.nbody.fixed_point import STEPS_PER_BOX, to_fixed
from halofit_lab.particles.nbody.force_law import SPLINE_CENTRAL_DEPTH
from halofit_lab.particles.nbody.gravity import Gravity
from halofit_lab.particles.nbody.motion import Kick, Particles
from halofit_lab.particles.nbody.timeline import Timeline
from halofit_lab.particles.snapshot import Snapshot

HUBBLE_KM_S = 100.0  # Per Mpc/h.
# The pull alone vanishes at the centre of a halo, where orbits are quickest; the tide, times this many spline radii,
# covers that.
_TIDAL_LENGTH = 0.3
_DISORDERED_PULL = 0.15  # In particle spacings: a mean short-range pull that only a broken-up load has.
_SPARE_LEVELS = 2  # For accelerations that grow within a long step.
_MOST_LEVELS = 14
_NO_KICKS = np.zeros(_MOST_LEVELS + 1)


@dataclass
class Clock:
    """With the particles, all that a run needs to carry on."""

    a: float  # At the start of the long step.
    a_end: float = 0.0
    early: bool = True  # Whether the particles are still near their load.
    depth: int = 0
    tick: int = 0  # Zero between long steps, when positions and momenta are both at `a`.
    deepest: int = 0  # The deepest level in use.
    mean_pull: float = 0.0  # Of the short-range acceleration's size, at `a`.
    most_urgent: float = 0.0
    steps: int = 0
    substeps: int = 0
    short_range_forces: int = 0
    energies: list[tuple[float, float, float]] = field(default_factory=list)  # (a, K, W) after each long step.


def particles_from(snapshot: Snapshot) -> Particles:
    count = len(snapshot.ids)
    to_momentum = snapshot.a**1.5 / (HUBBLE_KM_S * snapshot.box)
    return Particles(
        positions=to_fixed(snapshot.positions, snapshot.box),
        momenta=np.ascontiguousarray(snapshot.velocities * to_momentum, dtype=np.float32),
        long=aligned_zeros((count, 4)),
        short=aligned_zeros((count, 4)),
        strengths=np.zeros(count, np.float32),
        depths=np.zeros(count, np.float32),
        levels=np.zeros(count, np.uint8),
        origins=np.arange(count, dtype=np.int32),
    )


class Simulation:
    def __init__(
        self, particles: Particles, clock: Clock, cosmology: Cosmology, softening: float, accuracy: Accuracy
    ) -> None:
        """Start from `particles_from(snapshot)` and `Clock(snapshot.a)`, or carry on from an earlier pair."""
        self.particles, self.clock = particles, clock
        self._cosmology, self._accuracy = cosmology, accuracy
        self._gravity = Gravity(len(particles.levels), softening, accuracy, clock.early)
        self._tidal_length = _TIDAL_LENGTH * self._gravity.spline_radius
        self._sums = np.zeros((motion.blocks_of(len(particles.levels)), 5))
        moved = ("positions", "momenta", "strengths", "levels", "origins")
        self._spare = particles._replace(**{name: np.empty_like(getattr(particles, name)) for name in moved})
        if clock.tick:
            self._timeline = Timeline(cosmology, clock.a, clock.a_end, clock.depth)
        if not clock.energies:
            self._gravity.first_fields(particles.positions, particles.long, particles.short, particles.depths)
            self._close_long_step(_NO_KICKS)

    @property
    def a(self) -> float:
        """The epoch of the positions."""
        return float(self._timeline.a[self.clock.tick]) if self.clock.tick else self.clock.a

    def advance(self, a_stop: float) -> None:
        """Take one substep. Long steps land exactly on `a_stop`."""
        clock, gravity = self.clock, self._gravity
        if clock.tick == 0:
            self._open_long_step(a_stop)
        timeline, particles = self._timeline, self.particles
        tick = clock.tick + (timeline.ticks >> clock.deepest)
        motion.drift(particles.positions.ravel(), particles.momenta.ravel(), timeline.drift(clock.tick, tick))
        active_level = clock.depth - ((tick & -tick).bit_length() - 1)
        gravity.plant_tree(particles.positions, particles.levels, active_level)
        if active_level == 0:
            motion.sort_like_cells(particles, self._spare, gravity.cells)
            self.particles, self._spare = self._spare, particles
            particles = self.particles
        clock.short_range_forces += gravity.short_range(
            particles.levels, active_level, particles.strengths, particles.short, particles.depths
        )
        clock.substeps += 1
        clock.tick = tick % timeline.ticks
        if active_level:
            self._open_steps(active_level, timeline.closing_kicks(tick))
        else:
            clock.a, clock.steps = clock.a_end, clock.steps + 1
            gravity.long_range(particles.positions, clock.steps, particles.long)
            self._close_long_step(timeline.closing_kicks(tick))

    def snapshot(self, like: Snapshot) -> Snapshot:
        """The state between long steps, in the particle order, box and units of the initial conditions.

        It borrows the solver's spare arrays, so it holds only until the next step.
        """
        particles, a = self.particles, self.clock.a
        positions, velocities = self._spare.positions.view(np.float32), self._spare.momenta
        for axis in range(3):
            positions[particles.origins, axis] = particles.positions[:, axis] * (like.box / STEPS_PER_BOX)
            velocities[particles.origins, axis] = particles.momenta[:, axis] * (HUBBLE_KM_S * like.box / a**1.5)
        return Snapshot(positions, velocities, like.ids, a, like.box, like.cosmology)

    def _pull_for_unit_step(self, a: float, length: float, tolerance: float) -> float:
        """The acceleration at which dt = sqrt(2 tolerance length / acceleration) is one unit of ln a."""
        return 2 * tolerance * length / (1.5 * float(self._cosmology.omega_m_at(a)))

    def _level_zero_pull(self, a: float, span: float) -> float:
        plummer_length = self._gravity.spline_radius / SPLINE_CENTRAL_DEPTH
        return self._pull_for_unit_step(a, plummer_length, self._accuracy.step_tolerance) / span**2

    def _open_long_step(self, a_stop: float) -> None:
        clock, accuracy = self.clock, self._accuracy
        if clock.early and clock.mean_pull * len(self.particles.levels) ** (1 / 3) > _DISORDERED_PULL:
            clock.early = False
            self._gravity.set_split(clock.early)
            self._gravity.first_fields(
                self.particles.positions, self.particles.long, self.particles.short, self.particles.depths
            )
        pull = self._pull_for_unit_step(clock.a, self._gravity.cutoff, accuracy.long_step_tolerance)
        allowed = min(accuracy.longest_step, math.sqrt(pull / (clock.mean_pull + 1e-30)))
        remaining = math.log(a_stop / clock.a)
        steps = math.ceil(remaining / allowed)
        clock.a_end = a_stop if steps == 1 else clock.a * math.exp(remaining / steps)
        needed = math.log(max(clock.most_urgent / self._level_zero_pull(clock.a, remaining / steps), 1), 4)
        clock.depth = min(math.ceil(needed) + _SPARE_LEVELS, _MOST_LEVELS)
        self._timeline = Timeline(self._cosmology, clock.a, clock.a_end, clock.depth)
        self._open_steps(0, _NO_KICKS)

    def _open_steps(self, active_level: int, closing: FloatArray) -> None:
        limit = self._level_zero_pull(self.a, self._timeline.span)
        kick = Kick(active_level, closing, self._timeline.opening_kicks(self.clock.tick), limit, self._tidal_length)
        motion.kick_particles(self.particles, kick, self._sums)
        self.clock.deepest = int(self._sums[:, motion.DEEPEST].max())

    def _close_long_step(self, closing: FloatArray) -> None:
        clock, count = self.clock, len(self.particles.levels)
        motion.kick_particles(self.particles, Kick(0, closing, _NO_KICKS, 1.0, self._tidal_length), self._sums)
        means = self._sums.sum(axis=0) / count
        clock.mean_pull = float(means[motion.PULL])
        clock.most_urgent = float(self._sums[:, motion.URGENCY].max())
        potential = 1.5 * self._cosmology.omega_m * float(means[motion.POTENTIAL] + self._gravity.potential_offset)
        clock.energies.append((clock.a, float(means[motion.KINETIC]) / (2 * clock.a**2), potential / (2 * clock.a)))
