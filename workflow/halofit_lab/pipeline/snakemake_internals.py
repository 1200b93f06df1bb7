"""All that we use of Snakemake beyond its documented interface. One test file holds Snakemake to it."""

import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

from halofit_lab.errors import InputError
from halofit_lab.pipeline.receipts import JobFiles

if TYPE_CHECKING:
    from snakemake.workflow import Workflow


class PlannedJob(NamedTuple):
    rule: str
    run: str | None
    log: Path
    is_finished: Callable[[], bool]


class Session:
    """One invocation of Snakemake, seen through the `workflow` object of the Snakefile."""

    def __init__(self, workflow: "Workflow") -> None:
        self._workflow: Any = workflow

    @property
    def is_main_process(self) -> bool:
        """False in a cluster job, which reads the Snakefile again."""
        return self._workflow.is_main_process

    @property
    def is_cluster_job(self) -> bool:
        return self._workflow.remote_exec

    @property
    def runs_jobs_here(self) -> bool:
        return self._workflow.local_exec

    @property
    def uses_conda(self) -> bool:
        from snakemake.settings.types import DeploymentMethod

        return DeploymentMethod.CONDA in self._workflow.deployment_settings.deployment_method

    def given_config(self, merged: Mapping[str, Any]) -> tuple[list[Path], Mapping[str, Any]]:
        """The files of --configfile and the entries of --config, which Snakemake has merged into `merged`."""
        files = list(self._workflow.overwrite_configfiles)
        return files, self._workflow.config_settings.config if files else merged

    def resources_set_by_user(self, rule: str) -> set[str]:
        """The names of those that --set-resources or a profile gives this rule."""
        return set(self._workflow.resource_settings.overwrite_resources.get(rule, {}).keys())

    def jobs_at_once(self, threads: int) -> int:
        return max(self._workflow.cores // threads, 1) if self.runs_jobs_here else self._workflow.nodes

    @property
    def local_cores(self) -> int:
        return self._workflow.cores if self.runs_jobs_here else self._workflow.resource_settings.local_cores

    def also_remake(self, choose: Callable[[list[JobFiles]], Iterable[str]]) -> None:
        """Once the jobs are planned, force the outputs that `choose` picks, until it picks no more.

        Unlike --forcerun, this makes no targets of them. Unlike deleting them, it is safe in a dry run.
        """
        workflow, build_dag = self._workflow, self._workflow._build_dag

        def describe(job: Any) -> JobFiles:
            will_run = workflow.dag.needrun(job)
            known = will_run or workflow.persistence.has_metadata(job)
            step = job.params.get("step", [])
            return JobFiles(list(map(str, job.input)), list(map(str, job.output)), step, will_run, known)

        def build_and_force() -> None:
            build_dag()
            dag = workflow.dag
            while files := set(choose([describe(job) for job in dag.jobs])) - dag.forcefiles:
                dag.forcefiles.update(files)
                workflow.async_run(dag.update_needrun())

        workflow._build_dag = build_and_force

    def planned_jobs(self) -> list[PlannedJob]:
        dag = self._workflow.dag
        return [
            PlannedJob(job.name, job.wildcards.get("run"), Path(job.log[0]), partial(dag.finished, job))
            for job in dag.needrun_jobs()
            if job.log
        ]

    def outputs(self) -> set[Path]:
        """Of every job that the targets rest on, whether or not it had to run."""
        return {Path(file) for job in self._workflow.dag.jobs for file in job.output}

    def logs_of_failed_jobs(self) -> list[Path]:
        return [Path(job.log[0]) for job in self._workflow.scheduler.failed if job.log]

    def plan_only_when_a_job_ends(self) -> None:
        """With a limit on its rate, Snakemake plans again every second for each job that has ever ended.

        In a long run that takes a quarter of a core from the simulations.
        """
        self._workflow.scheduler.job_rate_limiter = None


def parse_config_entries(entries: Sequence[str]) -> dict[str, Any]:
    """KEY=VALUE pairs, as --config reads them."""
    from snakemake.cli import parse_config

    return parse_config(entries)


def unknown_options(arguments: Sequence[str]) -> tuple[list[str], list[str]]:
    """Those of `arguments` that Snakemake does not take, and all the options that it does. A bad value raises."""
    from snakemake.cli import get_argument_parser

    def refuse(message: str) -> NoReturn:
        raise InputError(message)

    parser = get_argument_parser()
    parser.error = refuse
    try:
        left_over = parser.parse_known_args(list(arguments))[1]
    except InputError:
        raise
    except Exception as error:  # Its readers of values raise errors of many kinds.
        raise InputError(f"Snakemake cannot read a value in `{shlex.join(arguments)}`: {error}".rstrip(".")) from None
    return [word for word in left_over if word.startswith("-")], list(parser._option_string_actions)


def has_profile(name: str) -> bool:
    """Whether Snakemake finds a profile of this name by itself."""
    from snakemake.cli import get_profile_dir

    return get_profile_dir(name) is not None


def run_command_line(arguments: Sequence[str]) -> int:
    """As `snakemake ARGUMENTS`, in this process."""
    from snakemake.cli import main

    try:
        main(list(arguments))
    except SystemExit as ending:
        if isinstance(ending.code, str):
            raise
        return ending.code or 0
    return 0
