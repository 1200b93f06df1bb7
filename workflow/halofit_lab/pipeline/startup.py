"""What happens between Snakemake's planning of its jobs and the first of them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from halofit_lab.errors import InputError
from halofit_lab.io.atomic import remove_partial_files
from halofit_lab.io.lock import hold_lock
from halofit_lab.pipeline.progress import Task, report_in_background
from halofit_lab.pipeline.recipes import SOLVER_STEPS
from halofit_lab.pipeline.resources import disk_needed, expected_seconds, require_disk


def begin(workflow: Any, config: dict[str, Any], results: Path, say: Callable[[str], object]) -> None:
    if hold_lock(results / ".lock", wait=False) is None:
        raise InputError(f"another run is working in {results.resolve()}. Wait for it, or choose another --workdir.")
    remove_partial_files(results)
    if workflow.local_exec:
        # With a limit on its rate, Snakemake plans again every second for each job that has ever ended.
        # In a long run that takes a quarter of a core from the simulations.
        workflow.scheduler.job_rate_limiter = None

    side, solver = config["particles_per_side"], SOLVER_STEPS[config["engine"]]
    jobs = [job for job in workflow.dag.needrun_jobs() if job.log]
    simulations = [job for job in jobs if job.name == solver]
    output_counts = [len(config["runs"][job.wildcards.run]["outputs"]) for job in simulations]
    at_once = max(workflow.cores // config["threads"], 1) if workflow.local_exec else workflow.nodes
    require_disk(results, disk_needed(output_counts, side, keep_snapshots=config["keep_snapshots"], at_once=at_once))

    tasks = [
        Task(
            name=job.wildcards.get("run", job.name),
            is_simulation=job.name == solver,
            cost=expected_seconds(job.name, side),
            log=Path(job.log[0]),
            is_finished=partial(workflow.dag.finished, job),
        )
        for job in jobs
    ]
    if tasks:
        say(f"{config['preset']}: {len(tasks)} jobs, with {len(simulations)} simulations of {side}^3 particles.")
        report_in_background(tasks, say)
