"""Time `halofit-lab simulate` beside other codes, on the same particles and cores, and check every code's accuracy.

Times are of whole commands, start-up and output included. Ours and each --peer run in turn, so that a machine's drift
falls on all alike. GADGET-4, which takes minutes, runs once. docs/clusters.md says what its binary must support.

A peer is any command, in which {ics}, {out}, {cores} and {softening} are filled in. It evolves {ics}, a file in
GADGET's HDF5 layout, with a Plummer-equivalent softening of 0.836 times {softening} particle spacings. In the folder
{out} it leaves snapshot_000.hdf5 to snapshot_002.hdf5, at a = 0.25, 0.5 and 1, each with PartType1/Coordinates and with
BoxSize and Time in its Header. If the code has formats of its own, convert them with --before and --after, which are
not timed.
"""

import argparse
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import h5py
import numpy as np

from halofit_lab import InputError, __version__
from halofit_lab.engines.gadget4.runner import evolve_with_gadget4
from halofit_lab.engines.snapshot_series import snapshot_path
from halofit_lab.io.snapshots.state import open_state
from halofit_lab.io.snapshots.writing import write_snapshot

HERE = Path(__file__).parent
sys.path[:0] = [str(HERE), str(HERE.parent / "tests")]
from gravity_case import initial_conditions  # noqa: E402

from support.shell_power import reference_power, shell_power, worst_errors  # noqa: E402

OUTPUTS = (0.25, 0.5, 1.0)
SOFTENING = 0.064
LIMITS = (0.01, 0.02)  # Up to the particle Nyquist wavenumber, and from there to four times that.
OURS, OURS_ON_ONE_THREAD = "halofit-lab", "halofit-lab, 1 thread"
SIMULATE = f"{shlex.quote(sys.executable)} -m halofit_lab simulate {{ics}} --outputs 0.25 0.5 1 --out {{out}}"
SIMULATE += " --softening {softening}"


def parse_options():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add, named = parser.add_argument, {"nargs": 2, "action": "append", "default": [], "metavar": ("NAME", "COMMAND")}
    add("ics", type=Path, nargs="?", help="your own initial conditions; a power.csv beside them is the reference")
    add("--side", type=int, help="particles per side of the shipped case (default 64)")
    add("--softening", type=float, default=SOFTENING, help=f"in particle spacings (default {SOFTENING})")
    add("--gadget4", type=Path, help="path of the binary, best with a mesh of four times the particle grid per side")
    add("--peer", **named, help="another code; may be repeated")
    add("--before", **named, help="run before the peer NAME")
    add("--after", **named, help="run after the peer NAME")
    add("--cores", type=int, default=2)
    add("--one-thread", action=argparse.BooleanOptionalAction, default=True, help="also time ours on one")
    add("--repeats", type=int, default=3, help="of each timing, whose median is taken")
    options = parser.parse_args()
    if options.ics and options.side:
        parser.error("--side is for the shipped case. Give it or your own initial conditions, not both.")
    if unknown := {name for name, _ in options.before + options.after} - {name for name, _ in options.peer}:
        parser.error(f"no --peer is named {', '.join(unknown)}")
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    return options


def call(command, **places):
    words = shlex.split(command)
    for name, value in places.items():
        words = [word.replace(f"{{{name}}}", str(value)) for word in words]
    done = subprocess.run(words, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        raise InputError(f"{shlex.join(words)} ended with status {done.returncode}:\n{done.stderr[-2000:]}")


def timed(function, *arguments, **keywords):
    """Seconds on the clock, and of the CPU in the processes that `function` started."""
    start, before = time.perf_counter(), os.times()
    function(*arguments, **keywords)
    seconds, after = time.perf_counter() - start, os.times()
    return seconds, after.children_user + after.children_system - before.children_user - before.children_system


def snapshots(folder, ics):
    """A code that stopped early, or lost particles, has not run the case."""
    paths, count = [snapshot_path(folder, index) for index in range(len(OUTPUTS))], open_state(ics).count
    for path, a in zip(paths, OUTPUTS, strict=True):
        with h5py.File(path) as file:
            epoch, held = float(file["Header"].attrs["Time"]), len(file["PartType1/Coordinates"])
        if abs(epoch / a - 1) > 1e-5 or held != count:
            raise InputError(f"{path.name} has {held} particles at a = {epoch:g}, and should have {count} at a = {a}.")
    return paths


def reference(case, ics, scratch, cores, softening):
    """Where it comes from, and the power at each output. Our own solver stands in where the case has none."""
    if not (case / "power.csv").is_file():
        call(
            SIMULATE + " --threads {cores} --accuracy high",
            ics=ics,
            out=scratch / "high",
            cores=cores,
            softening=softening,
        )
        power = [shell_power(path)[0] for path in snapshots(scratch / "high", ics)]
        rows = [(a, value) for a, row in zip(OUTPUTS, power, strict=True) for value in row]
        case.mkdir(parents=True, exist_ok=True)
        (case / "origin.txt").write_text(f"halofit-lab {__version__} at `--accuracy high`, not an independent code\n")
        np.savetxt(case / "power.csv", rows, fmt="%.7g", delimiter=",", header="a,p_raw", comments="")
    origin = (case / "origin.txt").read_text().strip() if (case / "origin.txt").is_file() else case / "power.csv"
    return origin, reference_power(case)


def time_codes(options, ics, scratch):
    """For each code, its timings and the folder of its last run."""
    commands = {OURS: SIMULATE + " --threads {cores}"}
    commands |= {OURS_ON_ONE_THREAD: SIMULATE + " --threads 1"} if options.one_thread else {}
    commands |= dict(options.peer)
    before, after, timings = dict(options.before), dict(options.after), defaultdict(list)
    folders = {name: scratch / f"code{number}" for number, name in enumerate([*commands, "GADGET-4"])}
    write_snapshot(scratch / "tiny.hdf5", initial_conditions(16))  # To compile, if that is still to do.
    call(
        commands[OURS],
        ics=scratch / "tiny.hdf5",
        out=scratch / "warm",
        cores=options.cores,
        softening=options.softening,
    )
    for name, command in [*commands.items()] * options.repeats:
        places = {"ics": ics, "out": folders[name], "cores": options.cores, "softening": options.softening}
        shutil.rmtree(folders[name], ignore_errors=True)
        folders[name].mkdir()
        call(before.get(name, "true"), **places)
        timings[name].append(timed(call, command, **places))
        call(after.get(name, "true"), **places)
        snapshots(folders[name], ics)
        print(f"{name}: {timings[name][-1][0]:.2f} s", file=sys.stderr)
    if options.gadget4:
        settings = {
            "binary": options.gadget4,
            "ranks": options.cores,
            "softening": options.softening,
            "accuracy": "fast",
        }
        timings["GADGET-4"].append(timed(evolve_with_gadget4, ics, OUTPUTS, folders["GADGET-4"], **settings))
    return timings, folders


def steps_and_forces(folder):
    if not (folder / "diagnostics.json").is_file():
        return ""
    work = defaultdict(int, json.loads((folder / "diagnostics.json").read_text()))
    return f"; {work['steps']} long steps, {work['substeps']} in all, {work['short_range_forces']:.3g} forces"


def main(options, scratch):
    if options.ics:
        ics = options.ics.resolve()
        case = ics.parent if (ics.parent / "power.csv").is_file() else scratch
    else:
        ics, side = scratch / "ics.hdf5", options.side or 64
        suffix = "" if options.softening == SOFTENING else f"_softening{options.softening:g}"
        case = HERE / "cases" / f"eds_n-1_{side}{suffix}"
        write_snapshot(ics, initial_conditions(side))
    timings, folders = time_codes(options, ics, scratch)
    origin, power = reference(case, ics, scratch, options.cores, options.softening)
    print(f"{open_state(ics).count} particles on {options.cores} cores. The reference is {origin}.")
    print("Errors are the worst up to the particle Nyquist wavenumber, and beyond it.")
    ours = np.median(timings[OURS], axis=0)[0]
    for name, times in timings.items():
        seconds, cpu = np.median(times, axis=0)
        line = f"{name}: {seconds:.2f} s ({cpu:.1f} s of CPU), {seconds / ours:.2f} times ours"
        if name != OURS_ON_ONE_THREAD:  # That has the same bits.
            errors = worst_errors(snapshots(folders[name], ics), power)
            verdict = "within the limits" if all(errors <= LIMITS) else "OUTSIDE the limits of 1% and 2%"
            line += f"; errors {errors[0]:.2%} and {errors[1]:.2%}, {verdict}{steps_and_forces(folders[name])}"
        print(line, flush=True)


if __name__ == "__main__":
    try:
        with tempfile.TemporaryDirectory() as folder:
            main(parse_options(), Path(folder))
    except (InputError, OSError) as error:
        sys.exit(f"gravity.py: {error}")
