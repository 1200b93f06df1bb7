"""Kick-drift-kick integration: the mesh force on long steps, and the tree force on power-of-two parts of them.

The shortest parts take only the inner force, which is the tree's within a third of its range. The rest of the tree
force varies slowly, and takes no step shorter than that of `Accuracy.last_whole_level`.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.particles.nbody.accuracy import Accuracy
from halofit_lab.particles.nbody.force_law import SPLINE_CENTRAL_POTENTIAL
from halofit_lab.particles.nbody.gravity import Gravity
from halofit_lab.particles.nbody.motion import Kick, Particles, Tally, kick_particles
from halofit_lab.particles.nbody.records import (
    LEVEL_BITS,
    ORIGIN,
    STEPPING,
    STEPS_PER_BOX,
    Records,
    in_fixed_steps,
    momenta_of,
    new_records,
    positions_of,
    to_fixed,
)
from halofit_lab.particles.nbody.timeline import Timeline
from halofit_lab.particles.snapshot import Snapshot
from halofit_lab.particles.tasks import run_tasks, slices
from halofit_lab.particles.vectors.team import Team

HUBBLE_KM_S = 100.0  # Per Mpc/h.
# The acceleration vanishes at the centre of a halo, where orbits are quickest; the tide, times this many spline radii,
# covers that.
_TIDAL_LENGTH = 0.3
_DISORDERED = 0.15  # In particle spacings: a mean short-range acceleration that only a broken-up load has.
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
    mean_acceleration: float = 0.0  # Of the short-range acceleration's size, at `a`.
    largest_criterion: float = 0.0
    largest_speed: float = 0.0  # In this long step.
    steps: int = 0
    substeps: int = 0
    short_range_forces: int = 0
    owed_kicks: list[float] = field(default_factory=list)  # By level: of the inner force, to end the last long step.
    energies: list[tuple[float, float, float]] = field(default_factory=list)  # (a, K, W).


def records_from(snapshot: Snapshot, team: Team) -> Records:
    records = new_records(len(snapshot.positions))
    to_momentum = snapshot.a**1.5 / (HUBBLE_KM_S * snapshot.box)

    def convert(part: slice) -> None:
        positions_of(records)[part] = to_fixed(snapshot.positions[part], snapshot.box)
        momenta_of(records)[part] = snapshot.velocities[part] * to_momentum

    run_tasks(convert, slices(len(records)), team.size)
    return records


class Simulation:
    def __init__(
        self,
        state: Records | Particles,
        clock: Clock,
        cosmology: Cosmology,
        softening: float,
        accuracy: Accuracy,
        team: Team,
    ) -> None:
        """Start from `records_from(snapshot)` and `Clock(snapshot.a)`, or carry on from `particles` and `clock`."""
        self.clock, self._cosmology, self._accuracy, self._team = clock, cosmology, accuracy, team
        self._first_inner_level = accuracy.last_whole_level + 1
        records = state.records if isinstance(state, Particles) else state
        self.gravity = Gravity(records, softening, accuracy, team, early=clock.early)
        self.particles = self.gravity.particles
        if isinstance(state, Particles):
            for name in Particles._fields[1:]:
                np.copyto(getattr(self.particles, name), getattr(state, name))
            self.gravity.levels[: len(records)] = records[:, STEPPING] & LEVEL_BITS
            if clock.tick:
                self._timeline = Timeline(cosmology, clock.a, clock.a_end, clock.depth)
        else:
            self._close_long_step(_NO_KICKS, self.gravity.accelerate_all(with_potential=True))

    @property
    def a(self) -> float:
        """The epoch of the last forces."""
        return float(self._timeline.a[self.clock.tick]) if self.clock.tick else self.clock.a

    def advance(self, a_stop: float) -> None:
        """Take one substep. Long steps land exactly on `a_stop`."""
        clock, gravity = self.clock, self.gravity
        if clock.tick == 0:
            self._open_long_step(a_stop)
        timeline = self._timeline
        tick = clock.tick + (timeline.ticks >> clock.deepest)
        active_level = clock.depth - ((tick & -tick).bit_length() - 1)
        lapse = timeline.drift(0, tick)
        clock.substeps += 1
        clock.tick = tick % timeline.ticks
        closing = timeline.closing_kicks(tick)
        if active_level >= self._first_inner_level:
            clock.short_range_forces += gravity.accelerate_active(lapse, active_level, clock.largest_speed, inner=True)
            self._note(self._kick(active_level, closing, timeline.opening_kicks(tick), lapse, inner=True))
            return
        if active_level:
            clock.short_range_forces += gravity.accelerate_active(lapse, active_level, clock.largest_speed)
            self._open_steps(active_level, self._of_whole(closing), self._beyond_whole(closing), lapse)
            return
        # The energies vary slowly, so they need not be known after each of many short steps.
        overdue = math.log(clock.a_end / clock.energies[-1][0]) + timeline.span > self._accuracy.longest_step / 2
        measured, owed = overdue or clock.a_end == a_stop, self._beyond_whole(closing)
        if measured and clock.deepest >= (level := self._first_inner_level):  # The momenta must then be complete.
            clock.short_range_forces += gravity.accelerate_active(lapse, level, clock.largest_speed, inner=True)
            self._kick(level, owed, _NO_KICKS, lapse, inner=True, keeps_levels=True)
        clock.a, clock.steps, clock.owed_kicks = clock.a_end, clock.steps + 1, [] if measured else owed.tolist()
        clock.short_range_forces += len(self.particles.records)
        potential = gravity.accelerate_all(lapse, clock.steps, with_potential=measured)
        self._close_long_step(self._of_whole(closing), potential)

    def snapshot(self, like: Snapshot) -> Snapshot:
        """The state between long steps, in the particle order, box and units of the initial conditions.

        It borrows the solver's spare memory, so it holds only until the next step.
        """
        records, a, (positions, velocities) = self.particles.records, self.clock.a, self.gravity.lend_spare()

        def convert(part: slice) -> None:
            origins = records[part, ORIGIN].astype(np.intp)
            for whole, values in (
                (positions, positions_of(records)[part] * (like.box / STEPS_PER_BOX)),
                (velocities, momenta_of(records)[part] * (HUBBLE_KM_S * like.box / a**1.5)),
            ):
                whole.view("V12")[origins, 0] = values.astype(np.float32, order="C").view("V12")[:, 0]  # Row by row.

        run_tasks(convert, slices(len(records)), self._team.size)
        return Snapshot(positions, velocities, like.ids, a, like.box, like.cosmology)

    def _acceleration_for_unit_step(self, a: float, length: float, tolerance: float) -> float:
        """The acceleration at which dt = sqrt(2 tolerance length / acceleration) is one unit of ln a."""
        return 2 * tolerance * length / (1.5 * float(self._cosmology.omega_m_at(a)))

    def _level_zero_limit(self, a: float, span: float) -> float:
        plummer_length = self.gravity.spline_radius / SPLINE_CENTRAL_POTENTIAL
        return self._acceleration_for_unit_step(a, plummer_length, self._accuracy.step_tolerance) / span**2

    def _open_long_step(self, a_stop: float) -> None:
        clock, accuracy = self.clock, self._accuracy
        if clock.early and clock.mean_acceleration * len(self.particles.records) ** (1 / 3) > _DISORDERED:
            clock.early = False
            self.gravity.set_split(early=False)
            self.gravity.accelerate_all()
        limit = self._acceleration_for_unit_step(clock.a, self.gravity.cutoff, accuracy.long_step_tolerance)
        allowed = min(accuracy.longest_step, math.sqrt(limit / (clock.mean_acceleration + 1e-30)))
        remaining = math.log(a_stop / clock.a)
        steps = math.ceil(remaining / allowed)
        clock.a_end = a_stop if steps == 1 else clock.a * math.exp(remaining / steps)
        needed = math.log(max(clock.largest_criterion / self._level_zero_limit(clock.a, remaining / steps), 1), 4)
        clock.depth = min(math.ceil(needed) + _SPARE_LEVELS, _MOST_LEVELS)
        self._timeline = Timeline(self._cosmology, clock.a, clock.a_end, clock.depth)
        clock.largest_speed = 0.0
        self._open_steps(0, _NO_KICKS, np.array(clock.owed_kicks or _NO_KICKS), 0.0)

    def _kick(
        self,
        active_level: int,
        closing: FloatArray,
        opening: FloatArray,
        lapse: float,
        *,
        inner: bool = False,
        keeps_levels: bool = False,
        tops_up: bool = False,
    ) -> Tally:
        kick = Kick(
            active_level=active_level,
            closing=closing.astype(np.float32),
            opening=opening.astype(np.float32),
            lapse=in_fixed_steps(lapse),
            level_limit=np.float32(1 if keeps_levels else self._level_zero_limit(self.a, self._timeline.span)),
            tidal_length=np.float32(_TIDAL_LENGTH * self.gravity.spline_radius),
            inner=inner,
            keeps_levels=keeps_levels,
            owed_from=_MOST_LEVELS + 1 if inner or keeps_levels else self._first_inner_level,
            tops_up=tops_up,
        )
        return kick_particles(self.particles, self.gravity.levels, kick, self._team)

    def _of_whole(self, kicks: FloatArray) -> FloatArray:
        """By level, the kicks of the whole tree force, which takes no step shorter than that of `last_whole_level`."""
        return kicks[np.minimum(np.arange(len(kicks)), self._accuracy.last_whole_level)]

    def _beyond_whole(self, kicks: FloatArray) -> FloatArray:
        return kicks - self._of_whole(kicks)

    def _open_steps(self, active_level: int, closing: FloatArray, owed: FloatArray, lapse: float) -> None:
        """Kick with the whole force. Then top up its inner part, to bring that to each deep particle's own steps."""
        clock, level, opening = self.clock, self._first_inner_level, self._timeline.opening_kicks(self.clock.tick)
        self._note(self._kick(active_level, closing, self._of_whole(opening), lapse))
        if clock.deepest >= level:
            clock.short_range_forces += self.gravity.accelerate_again_inner(level)
            top_up = self._beyond_whole(opening)
            self._note(self._kick(level, owed, top_up, lapse, inner=True, keeps_levels=True, tops_up=True))

    def _note(self, tally: Tally) -> None:
        self.clock.deepest = tally.deepest
        self.clock.largest_speed = max(self.clock.largest_speed, tally.largest_speed)

    def _close_long_step(self, closing: FloatArray, mean_potential: float | None) -> None:
        clock, count = self.clock, len(self.particles.records)
        tally = self._kick(0, closing, _NO_KICKS, 0.0, keeps_levels=True)
        clock.mean_acceleration, clock.largest_criterion = tally.short_acceleration / count, tally.largest_criterion
        if mean_potential is not None:
            kinetic = tally.momentum_squared / count / (2 * clock.a**2)
            clock.energies.append((clock.a, kinetic, 1.5 * self._cosmology.omega_cold * mean_potential / (2 * clock.a)))
