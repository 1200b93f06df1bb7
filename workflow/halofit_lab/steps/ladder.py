"""Simulate and measure all the runs of one cosmology of a survey."""

import time
from pathlib import Path
from typing import Any

from halofit_lab.engines.in_memory import measured_outputs
from halofit_lab.io.json_files import write_json
from halofit_lab.io.ladders import pattern_of, rung_entry
from halofit_lab.particles.ladder import ladder
from halofit_lab.pipeline.versions import software_versions
from halofit_lab.steps.camb_table import linear_table


def main(*, recipe: dict[str, Any], out: Path, threads: int = 1) -> None:
    settings = recipe["settings"]
    linear = linear_table(settings["parameters"])
    extras = {key: settings[key] for key in ("doubled", "controls")}
    rungs = list(ladder(pattern_of(settings, linear), settings["accuracy"], **extras))
    entries, particles, done = [], sum(rung.run.side**3 for rung in rungs), 0
    for rung in rungs:
        run, began = rung.run, time.perf_counter()
        outputs = list(measured_outputs(run, rung.accuracy, interlace=settings["interlace"], threads=threads))
        entries.append(rung_entry(rung, [each.power for each in outputs], outputs[-1].energy_error))
        done += run.side**3
        print(
            f"{run.side}^3 in {run.box:g} Mpc/h to a = {run.outputs[-1]:.2f} ({rung.part}): "
            f"{time.perf_counter() - began:.0f} s, {done / particles:.0%} done",
            flush=True,
        )
    write_json(out, recipe | {"versions": software_versions(), "linear": linear, "runs": entries}, compact=True)
