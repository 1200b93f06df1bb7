"""The error of P(k) against CPU time, for several particle counts and starts.

Every run has Planck's spectrum, a box of 50 Mpc/h, the same modes, and the solver's defaults. The reference is the
largest run, with the best start. Each run is kept in FOLDER, so a stopped benchmark carries on. Times are of the start
and the solver, summed over two threads.
"""

import argparse
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from halofit_lab import power_spectrum
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import Tabulated
from halofit_lab.particles.initial.zeldovich import initial_conditions, starting_epoch
from halofit_lab.particles.nbody.accuracy import LEVELS
from halofit_lab.particles.nbody.evolution import substeps_to
from halofit_lab.particles.nbody.simulation import Clock, Simulation, records_from
from halofit_lab.particles.run import Run
from halofit_lab.particles.vectors.team import Team
from halofit_lab.plotting import drawing
from halofit_lab.plotting.output import figure_style
from halofit_lab.plotting.style import COLOURS, MARKERS, TWO_COLUMNS

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import oracle

BOX, SEED, SOFTENING, THREADS = 50.0, 1, 0.064, 2
REDSHIFTS = (3, 0)
SIDES = (48, 64, 96, 128)
BEST = "3LPT and PLT"
STARTS = {"Zel'dovich": {"order": 1}, "2LPT": {"order": 2}, BEST: {"order": 3, "plt_target_z": 3.0}}
K_SCORED = (1.0, np.pi * 64 / BOX)  # h/Mpc.


def planck_run(side, start, redshifts=REDSHIFTS):
    table = oracle.load("camb_planck_z0")
    universe = Cosmology(0.315, 0.685), Tabulated(table["k"], table["p_linear"])
    outputs = tuple(1 / (1 + z) for z in redshifts)
    return Run("", "", "user", *universe, BOX, side, "grid", SEED, SOFTENING, outputs, fixed_amplitudes=True, **start)


def evolved(run, folder):
    """The raw power at each output, with the CPU time that it took to get there."""
    name = f"{run.side}_order{run.order}_plt{run.plt_target_z}_a{starting_epoch(run):.4f}_to{run.outputs[-1]:g}.csv"
    if not (path := folder / name).exists():
        team, tables, began = Team(THREADS), [], time.process_time()
        start = initial_conditions(run, threads=THREADS)
        solver = Simulation(
            records_from(start, team), Clock(start.a), run.cosmology, SOFTENING, LEVELS["default"], team
        )
        for a in run.outputs:
            for _ in substeps_to(solver, a):
                pass
            seconds = time.process_time() - began
            power = power_spectrum(solver.snapshot(start).positions, BOX, mesh=256, threads=THREADS)
            tables.append(power[["k", "p_raw"]].assign(z=round(1 / a - 1), seconds=seconds))
            began = time.process_time() - seconds
        pd.concat(tables).to_csv(path, index=False)
    return pd.read_csv(path)


def errors(table, reference, z, k_range=K_SCORED):
    ours, theirs = (each[(each.z == z) & each.k.between(*k_range)].p_raw.to_numpy() for each in (table, reference))
    return ours / theirs - 1


def check(folder):
    """The best start at z = 3, below the Nyquist wavenumber of 64^3."""
    coarse, fine = (planck_run(side, STARTS[BEST], [3]) for side in (64, 128))
    for name, run, other in (
        ("64^3 against 128^3", coarse, fine),
        ("64^3 from half the scale factor", replace(coarse, outputs=(starting_epoch(coarse) / 2, 0.25)), coarse),
        ("128^3 from half the scale factor", replace(fine, outputs=(starting_epoch(fine) / 2, 0.25)), fine),
    ):
        found = errors(evolved(run, folder), evolved(other, folder), 3, (0, K_SCORED[1]))
        print(f"{name}: the worst bin differs by {max(found, key=abs):+.2%}", flush=True)


def scores(folder, reference_side):
    reference, rows = evolved(planck_run(reference_side, STARTS[BEST]), folder), []
    for name, start in STARTS.items():
        for side in SIDES:
            table = evolved(planck_run(side, start), folder)
            for z in REDSHIFTS:
                found, seconds = errors(table, reference, z), table.seconds[table.z == z].iloc[0]
                rows.append((name, side, z, seconds, np.sqrt(np.mean(found**2)), found.mean()))
    return pd.DataFrame(rows, columns=["start", "side", "z", "seconds", "rms", "mean"])


def draw(table):
    figure, grid = drawing.new_figure(TWO_COLUMNS, 3.2, 1, len(REDSHIFTS), sharey=True)
    for axes, z in zip(grid.flat, REDSHIFTS, strict=True):
        drawing.log_axes(axes, xlabel="CPU time [s]", title=f"z = {z}", xmargin=0.12, ymargin=0.12)
        for name, colour, marker in zip(STARTS, COLOURS, MARKERS, strict=False):
            rows = table[(table.z == z) & (table.start == name)]
            axes.plot(rows.seconds, 100 * rows.rms, color=colour, marker=marker, ms=4, label=name)
            for row in rows.itertuples() if name == BEST else ():
                axes.annotate(f"${row.side}^3$", (row.seconds, 100 * row.rms), (-14, -11), textcoords="offset points")
    grid[0, 0].set_ylabel("rms error of $P(k)$ [%]")
    drawing.add_legend(figure, grid[0, 0].get_legend_handles_labels()[0], len(STARTS))
    return figure


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--reference", type=int, default=192, help="its particles per side (default 192)")
    parser.add_argument("--check", action="store_true", help="only test the best start's convergence at z = 3")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    for start in STARTS.values():  # Loading the kernels is not timed.
        evolved(planck_run(16, start), options.folder)
        for path in options.folder.glob("16_*.csv"):
            path.unlink()
    if options.check:
        return check(options.folder)
    table = scores(options.folder, options.reference)
    print(table.round(4).to_string(index=False))
    with figure_style():
        draw(table).savefig(options.folder / "time_to_accuracy.png", dpi=150)


if __name__ == "__main__":
    main()
