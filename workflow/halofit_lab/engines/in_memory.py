"""From a run's settings to its spectra, with no particles on the disk."""

from collections.abc import Iterator
from typing import NamedTuple

from halofit_lab.io.memory import free_memory
from halofit_lab.particles.initial.zeldovich import initial_conditions
from halofit_lab.particles.nbody import evolution
from halofit_lab.particles.nbody.accuracy import LEVELS
from halofit_lab.particles.nbody.simulation import Clock, Simulation, records_from
from halofit_lab.particles.run import Run
from halofit_lab.particles.vectors.team import Team
from halofit_lab.power.estimator import measure_power
from halofit_lab.power.spectrum import MeasuredPower


class Output(NamedTuple):
    power: MeasuredPower
    energy_error: float


def measured_outputs(run: Run, accuracy: str, *, interlace: bool, threads: int) -> Iterator[Output]:
    """For a run that starts from a grid."""
    evolution.check_count(run.side**3, free_memory() // evolution.BYTES_PER_PARTICLE)
    team, start = Team(threads), initial_conditions(run, threads=threads)
    records = records_from(start, team)
    start = start.emptied()
    simulation = Simulation(records, Clock(start.a), run.cosmology, run.softening, LEVELS[accuracy], team)
    for a in run.outputs:
        for _ in evolution.substeps_to(simulation, a):
            pass
        positions = simulation.snapshot(start).positions
        power = measure_power(positions, run.box, lattice=run.side, interlace=interlace, threads=threads)
        yield Output(power, evolution.energy_error_at(simulation.clock, a))
