"""The public `initial_conditions` and `simulate`: the workflow's own start and solver, on arrays."""

import math
import sys
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from halofit_lab.api.arguments import one_of, optional_count, real_numbers, whole_number
from halofit_lab.api.prediction import _number, _unit_doubts, checked_cosmology
from halofit_lab.api.progress import ProgressBar
from halofit_lab.arrays import Float32Array, FloatArray
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import Tabulated
from halofit_lab.cosmology.universe import checked_universe
from halofit_lab.errors import HalofitWarning, InputError
from halofit_lab.io.memory import free_memory
from halofit_lab.io.tables.plausibility import amplitude_warnings, implausible_sigma_8, shape_warnings, sigma_8
from halofit_lab.particles.initial import zeldovich
from halofit_lab.particles.nbody import evolution
from halofit_lab.particles.nbody.accuracy import LEVELS
from halofit_lab.particles.nbody.simulation import Clock, Simulation, records_from
from halofit_lab.particles.run import Run
from halofit_lab.particles.snapshot import Snapshot
from halofit_lab.particles.vectors.team import Team
from halofit_lab.power.growing_mode import velocity_doubt
from halofit_lab.power.particles import corners_of, span_doubt, span_of

_STATE_BYTES_PER_PARTICLE = 36
_LIGHT_KM_S = 299_792.458


@dataclass(frozen=True, eq=False)
class State:
    """Particles of equal mass in a periodic cube. Each keeps its row from one state to the next."""

    positions: Float32Array  # (N, 3), comoving Mpc/h, in [0, box).
    # (N, 3), peculiar km/s. Double precision lets `simulate` recover every bit that a snapshot's file would hold.
    velocities: FloatArray
    a: float
    box: float  # Mpc/h.
    _cosmology: Cosmology = field(repr=False)


def initial_conditions(
    k: ArrayLike,
    p_linear: ArrayLike,
    *,
    omega_m: float,
    box: float,
    particles_per_side: int,
    seed: int,
    omega_lambda: float | None = None,
    w0: float = -1.0,
    wa: float = 0.0,
    omega_nu: float = 0.0,
    order: int = 2,
    amplitudes: Literal["random", "fixed"] = "random",
    phases: Literal["direct", "reversed"] = "direct",
    plt_target_z: float | None = None,
) -> State:
    """A grid of particles, displaced by a Gaussian field, at an epoch when even their spacing is still linear.

    k: wavenumbers in h/Mpc, in any order, from 2 pi / box or less to pi particles_per_side / box or more.
    p_linear: today's linear power in (Mpc/h)^3. With neutrinos, it is that of cold matter and baryons.
    omega_m, omega_lambda: today's densities; flat by default.
    box: the side of the periodic cube, in Mpc/h.
    particles_per_side: an even number, from 8 to 1024.
    seed: fixes the amplitude and phase of each mode, whatever the number of particles.
    w0, wa: the equation of state of dark energy is w0 + wa (1 - a).
    omega_nu: today's density in massive neutrinos, which is part of omega_m and stays smooth.
    order: of the displacements. 1 is Zel'dovich's approximation, 2 is 2LPT and 3 is 3LPT.
    amplitudes: "fixed" gives every mode exactly the mean power.
    phases: "reversed" changes the sign of every mode, which makes the second run of a pair.
    plt_target_z: corrects the slow growth of a grid's short waves, so that they have a fluid's power at this redshift.

    The state has `positions` in Mpc/h, peculiar `velocities` in km/s, the scale factor `a`, and `box`.
    Raises InputError for unusable input or too little memory. Warns with HalofitWarning of a doubtful spectrum.
    """
    unit_doubts = [*_unit_doubts("k", k, "h/Mpc"), *_unit_doubts("p_linear", p_linear, "(Mpc/h)^3")]
    spectrum = _table(real_numbers("k", k).astype(float), real_numbers("p_linear", p_linear).astype(float))
    cosmology = checked_cosmology(0.0, omega_m=omega_m, omega_lambda=omega_lambda, w0=w0, wa=wa, omega_nu=omega_nu)
    run = Run(
        name="",
        label="",
        family="user",
        cosmology=checked_universe(asdict(cosmology), 1.0),
        spectrum=spectrum,
        box=_number("box", box, 0, math.inf),
        side=whole_number("particles_per_side", particles_per_side, 8, 1024),
        load="grid",
        seed=whole_number("seed", seed, 0, 2**32 - 1),
        softening=0.0,
        outputs=(1.0,),
        order=whole_number("order", order, 1, 3),
        fixed_amplitudes=one_of("amplitudes", amplitudes, "random", "fixed") == "fixed",
        reversed_phases=one_of("phases", phases, "direct", "reversed") == "reversed",
        plt_target_z=None if plt_target_z is None else _target(plt_target_z),
    )
    if run.side % 2:
        raise InputError(f"particles_per_side is {run.side}. It must be even.")
    evolution.check_count(run.side**3, free_memory() // evolution.BYTES_PER_PARTICLE)
    _warn([*unit_doubts, *_spectrum_doubts(spectrum, cosmology)])
    try:
        return _state(zeldovich.initial_conditions(run, threads=Team().size))
    except InputError as error:
        raise InputError(str(error).removeprefix("run : ")) from None


def simulate(
    state: State,
    outputs: ArrayLike,
    *,
    softening: float = 0.064,
    accuracy: Literal["fast", "default", "high", "reference"] = "default",
    threads: int | None = None,
) -> Iterator[State]:
    """Evolve a state under gravity, and yield a new one, with arrays of its own, at each output.

    state: from `initial_conditions` or `simulate`. It is not changed.
    outputs: increasing scale factors, from the state's own up to 100.
    softening: in mean particle spacings, from 0.001 to 1. The force is Newtonian beyond 2.34 times this.
    accuracy: trades speed for error.
    threads: by default, all that this process may use. The result does not depend on it.

    The work is done as the states are asked for, with a progress bar on a terminal or in a notebook. The call itself
    raises InputError for unusable input or too little memory. HalofitWarning tells of an energy error over 2%, and of
    early velocities that are not the growing mode.
    """
    if not isinstance(state, State):
        raise InputError(f"state is of type {type(state).__name__}. Give what initial_conditions or simulate gave.")
    epochs = real_numbers("outputs", outputs).astype(float)
    if epochs.ndim > 1 or not epochs.size or np.isnan(epochs).any():
        raise InputError("outputs must be a list of one or more scale factors, such as [0.5, 1].")
    epochs, level = epochs.ravel().tolist(), LEVELS[one_of("accuracy", accuracy, *LEVELS)]
    softening, team = _number("softening", softening, -math.inf, math.inf), Team(optional_count("threads", threads))
    start = _snapshot(state)
    evolution.check_settings(start.a, start.cosmology, epochs, softening)
    if doubt := span_doubt(span_of([corners_of(start.positions)]), start.box, len(start.positions)):
        _warn([f"{doubt}. Give both in Mpc/h."])
    elif doubt := velocity_doubt(start, team.size):
        _warn([f"{doubt}. Give peculiar velocities, in km/s."])
    records = records_from(start, team)
    start = start.emptied()

    def states() -> Iterator[State]:
        simulation = Simulation(records, Clock(start.a), start.cosmology, softening, level, team)
        has_warned = False
        with ProgressBar(shown=_is_watched()) as bar:
            for output in epochs:
                for a in evolution.substeps_to(simulation, output):
                    bar.show(a, evolution.fraction_done(a, start.a, epochs[-1]))
                bar.clear()  # The caller may print before it asks for the next state.
                doubt = evolution.energy_doubt(evolution.energy_error_at(simulation.clock, output))
                if doubt and not has_warned:
                    _warn([f"at a = {output:g}, {doubt}."])
                    has_warned = True
                yield _state(simulation.snapshot(start))

    return states()


def _target(plt_target_z: float) -> float:
    z = _number("plt_target_z", plt_target_z, -math.inf, math.inf)
    if not 0 <= z <= 9999:
        raise InputError(f"plt_target_z is {z:g}. Give a redshift from 0 to 9999.")
    return z


def _table(k: FloatArray, power: FloatArray) -> Tabulated:
    if k.ndim != 1 or k.shape != power.shape:
        raise InputError(f"k has shape {k.shape} and p_linear {power.shape}. Give one P for each k, at z = 0.")
    order = k.argsort(kind="stable")
    return Tabulated(k[order], power[order])


def _spectrum_doubts(spectrum: Tabulated, cosmology: Cosmology) -> Iterator[str]:
    if amplitude_warnings(spectrum, 0.0, cosmology):
        found = implausible_sigma_8(sigma_8(spectrum))
        yield f"p_linear has a sigma_8 of {found}. Give today's power in (Mpc/h)^3, and k in h/Mpc."
    for doubt in shape_warnings(spectrum):
        yield doubt.replace("give --delta2", "convert it to P")


def _state(snapshot: Snapshot) -> State:
    peculiar = np.multiply(snapshot.velocities, math.sqrt(snapshot.a), dtype=np.float64)
    return State(snapshot.positions.astype(np.float32), peculiar, float(snapshot.a), snapshot.box, snapshot.cosmology)


def _snapshot(state: State) -> Snapshot:
    """The caller may have changed the state, so it is checked like any other input."""
    a, box = _number("the state's a", state.a, 0, math.inf), _number("the state's box", state.box, 0, math.inf)
    positions, peculiar = real_numbers("positions", state.positions), real_numbers("velocities", state.velocities)
    if positions.shape[1:] != (3,) or peculiar.shape != positions.shape:
        raise InputError(f"positions are shaped {positions.shape} and velocities {peculiar.shape}. Give (N, 3).")
    # A loop still holds one state while the next is made.
    bytes_per_particle = evolution.BYTES_PER_PARTICLE + 2 * _STATE_BYTES_PER_PARTICLE
    evolution.check_count(len(positions), free_memory() // bytes_per_particle)
    if not np.isfinite(positions).all():
        raise InputError("some positions are NaN or infinite. Remove those particles.")
    if not -_LIGHT_KM_S < peculiar.min() <= peculiar.max() < _LIGHT_KM_S:
        raise InputError("some velocities are NaN, or faster than light. Give peculiar velocities, in km/s.")
    velocities = np.divide(peculiar, math.sqrt(a), out=np.empty(peculiar.shape, np.float32))
    return Snapshot(positions, velocities, np.empty(0, np.int64), a, box, state._cosmology)


def _is_watched() -> bool:
    """Whether standard error goes to a terminal or a notebook."""
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _warn(doubts: Iterable[str]) -> None:
    for doubt in doubts:
        warnings.warn(doubt, HalofitWarning, stacklevel=3)
