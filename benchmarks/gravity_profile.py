"""Where the solver's time goes, and how much of each kernel is serial, from one thread against several.

Two copies of one run take their steps in turn, one on a single thread, so that a machine's drift falls on both alike.
By Amdahl's law, a kernel that is S times as fast on n threads has a serial share of (n / S - 1) / (n - 1). Threads
that wait for memory, or for each other, count as serial too.
"""

import argparse
import sys
import time
from collections import Counter
from pathlib import Path

from halofit_lab.io.snapshots.state import read_snapshot
from halofit_lab.particles.nbody.accuracy import LEVELS
from halofit_lab.particles.nbody.simulation import Clock, Simulation, records_from
from halofit_lab.particles.vectors.team import Team

PARTS = {
    "Walk and pair sums": ["walk_tree"],
    "Building trees": ["_build_cells"],
    "Finding the neighbours of active particles": ["_mark", "_find", "_place_found"],
    "Drifting and sorting into cells": ["_drift_and_count", "_add_counts", "_give_slots", "_scatter", "_place_all"],
    "Mesh assignment": ["_assign"],
    "Mesh convolution": ["_convolve"],
    "Mesh interpolation": ["_interpolate"],
    "Kicks": ["_kick"],
}


class TimedTeam(Team):
    def __init__(self, threads):
        super().__init__(threads)
        self.seconds = Counter()

    def run(self, work, *arguments):
        start = time.perf_counter()
        results = super().run(work, *arguments)
        self.seconds[work.__name__] += time.perf_counter() - start
        return results


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("ics", type=Path, help="a snapshot to start from")
    parser.add_argument("--until", type=float, default=1.0, help="the scale factor at which to stop (default 1)")
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    start, teams = read_snapshot(options.ics), [TimedTeam(1), TimedTeam(options.threads)]
    if (threads := teams[1].size) < 2:
        sys.exit("gravity_profile.py: this needs at least two cores, and --threads of 2 or more.")
    runs = [
        Simulation(records_from(start, team), Clock(start.a), start.cosmology, 0.064, LEVELS["default"], team)
        for team in teams
    ]
    for team in teams:
        team.seconds.clear()  # The first forces include loading the kernels.
    while runs[0].clock.a < options.until:
        for run, team in zip(runs, teams, strict=True):
            began = time.perf_counter()
            run.advance(options.until)
            team.seconds["all"] += time.perf_counter() - began

    rows = {part: [sum(team.seconds[name] for name in names) for team in teams] for part, names in PARTS.items()}
    whole = [team.seconds["all"] for team in teams]
    rows["Clearing, copying and Python"] = [whole[i] - sum(row[i] for row in rows.values()) for i in (0, 1)]
    print(f"part | share on one thread | times as fast on {threads} | serial share")
    for part, (one, several) in (rows | {"All": whole}).items():
        serial = (threads * several / one - 1) / (threads - 1)
        print(f"{part} | {one / whole[0]:.1%} | {one / several:.2f} | {serial:.0%}")
    print(f"{whole[0] / runs[0].clock.short_range_forces * 1e6:.2f} µs of CPU per force, on one thread")


if __name__ == "__main__":
    main()
