"""What happens between Snakemake's planning of its jobs and the first of them."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from halofit_lab.errors import InputError
from halofit_lab.io.atomic import remove_partial_files
from halofit_lab.io.lock import hold_lock
from halofit_lab.pipeline.progress import Task, report_in_background
from halofit_lab.pipeline.receipts import JobFiles, spoilt_files
from halofit_lab.pipeline.recipes import SOLVER_STEPS, particle_side
from halofit_lab.pipeline.resources import disk_needed, expected_seconds, require_disk
from halofit_lab.pipeline.snakemake_internals import Session

_MOST_FILES_NAMED = 5


def files_to_remake(jobs: Sequence[JobFiles], say: Callable[[str], object]) -> list[str]:
    reasons = dict(spoilt_files(jobs))
    for file, reason in list(reasons.items())[:_MOST_FILES_NAMED]:
        say(f"{file} {reason}, so it is out of date.")
    if len(reasons) > _MOST_FILES_NAMED:
        say(f"So are {len(reasons) - _MOST_FILES_NAMED} more files.")
    return list(reasons)


def begin(session: Session, config: dict[str, Any], results: Path, say: Callable[[str], object]) -> None:
    if hold_lock(results / ".lock", wait=False) is None:
        raise InputError(f"another run is working in {results.resolve()}. Wait for it, or choose another --workdir.")
    remove_partial_files(results)
    if session.runs_jobs_here:
        session.plan_only_when_a_job_ends()

    side, solver = config["particles_per_side"], SOLVER_STEPS[config["engine"]]
    jobs = session.planned_jobs()
    simulations = [job for job in jobs if job.rule == solver]
    sides = {name: particle_side(config, name) for name in config["runs"]}
    sizes = [(len(config["runs"][job.run]["outputs"]), sides[job.run]) for job in simulations]
    at_once = session.jobs_at_once(config["threads"])
    require_disk(results, disk_needed(sizes, keep_snapshots=config["keep_snapshots"], at_once=at_once))

    tasks = [
        Task(
            name=job.run or job.rule,
            is_simulation=job.rule == solver,
            cost=expected_seconds(job.rule, sides.get(job.run, side)),
            log=job.log,
            is_finished=job.is_finished,
        )
        for job in jobs
    ]
    if tasks:
        counts = " or ".join(f"{each}^3" for each in sorted({each for _, each in sizes} or {side}))
        say(f"{config['preset']}: {len(tasks)} jobs, with {len(simulations)} simulations of {counts} particles.")
        report_in_background(tasks, say)
