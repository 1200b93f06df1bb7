"""What the workflow does before its first job."""

import json
import statistics
import time
from contextlib import ExitStack
from functools import cache
from pathlib import Path

from halofit_lab.errors import InputError
from halofit_lab.io.atomic import remove_partial_files, write_text
from halofit_lab.io.lock import locked
from halofit_lab.pipeline import receipts
from halofit_lab.pipeline.config.loading import Config
from halofit_lab.pipeline.digests import quick_digest, text_digest
from halofit_lab.pipeline.fingerprints import fingerprint_of_every_step
from halofit_lab.pipeline.progress import JOBS, report_in_background, say
from halofit_lab.pipeline.recipes import SOLVER_STEPS, particle_side, users_files
from halofit_lab.pipeline.resources import disk_needed, expected_seconds, require_disk

_MOST_FILES_NAMED = 5
_HELD = ExitStack()  # Until the process ends.


def clear_doubtful_results(config: Config, results: Path) -> None:
    """Before Snakemake plans its jobs, so that it finds these missing. A dry run only names them."""
    if not results.is_dir():
        return
    if JOBS.dry_run:
        lines = [f"{file} has changed since it was written." for file in receipts.damaged_results(results)]
    else:
        try:
            _take_lock(results)
        except (InputError, OSError):  # `begin` will say so. Commands that only look, such as --summary, may go on.
            return
        lines = [*_set_aside_if_unknown(config, results), *map(receipts.set_aside, receipts.damaged_results(results))]
    for line in lines[:_MOST_FILES_NAMED]:
        say(line)
    if len(lines) > _MOST_FILES_NAMED:
        say(f"So have {len(lines) - _MOST_FILES_NAMED} more files.")


def begin(config: Config, results: Path, fresh_runs: list[str]) -> None:
    """Once the jobs are planned. `fresh_runs` are those that no archive gives."""
    _take_lock(results)
    remove_partial_files(results)
    if not (stamp := _stamp_file(results)).exists() or _marker(config).exists():
        write_text(_marker(config), "")
        write_text(stamp, _stamp(config))
    if not JOBS.listening:
        return
    is_survey = config["analysis"] == "survey"
    planned, solver = JOBS.planned.result(), "ladder" if is_survey else SOLVER_STEPS[config["engine"]]
    sizes = [(len(config["runs"][name]["outputs"]), particle_side(config, name)) for name in fresh_runs]
    # Snakemake tells how many it will simulate, but not which. Taking the smallest refuses no run that would fit.
    smallest = sorted(sizes, key=lambda size: size[0] * size[1] ** 3)[: planned.get(solver, 0)]
    at_once = JOBS.nodes or max(JOBS.cores // config["threads"], 1)
    require_disk(results, disk_needed(smallest, keep_snapshots=config["keep_snapshots"], at_once=at_once))

    sides = [side for _, side in sizes] or [config["particles_per_side"]]
    counts = " or ".join(f"{side}^3" for side in sorted(set(sides)))
    jobs, simulations = sum(planned.values()), planned.get(solver, 0)
    kind = "ladders of simulations" if is_survey else "simulations"
    say(f"{config['preset']}: {jobs} jobs, with {simulations} {kind} of {counts} particles.")
    report_in_background({rule: statistics.fmean(expected_seconds(rule, n) for n in sides) for rule in planned}, solver)


@cache
def _take_lock(results: Path) -> None:
    refusal = f"another run is working in {results.resolve()}. Wait for it, or choose another --workdir."
    _HELD.enter_context(locked(results / ".lock", refusal=refusal))


def _set_aside_if_unknown(config: Config, results: Path) -> list[str]:
    """Snakemake notes each result's settings in .snakemake. Without that folder it takes them all as current."""
    stamp = _stamp_file(results)
    if _marker(config).exists() or not stamp.exists() or stamp.read_bytes() == _stamp(config).encode():
        return []
    (old := results.with_name(f"{results.name}.{time.strftime('%Y%m%d-%H%M%S')}")).mkdir()
    for path in set(results.iterdir()) - {results / ".lock"}:
        path.rename(old / path.name)
    return [f"The settings or code have changed, and .snakemake has no record of {results}. It is now {old}."]


def _marker(config: Config) -> Path:
    return Path(".snakemake", f"{config['preset']}.known")


def _stamp_file(results: Path) -> Path:
    return results / receipts.FOLDER / "settings"


def _stamp(config: Config) -> str:
    settings = json.dumps({key: value for key, value in config.items() if key != "threads"}, sort_keys=True)
    return text_digest([settings, fingerprint_of_every_step(), *map(quick_digest, users_files(config))])
