"""A Snakemake logger that lets halofit-lab follow its jobs. Snakemake finds it by the name of this package."""

import logging
import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.settings import LogHandlerSettingsBase

from halofit_lab.pipeline.failures import shortened
from halofit_lab.pipeline.progress import JOBS, Job, say

# The workflow reports its own progress and failures, in fewer words.
_CHATTER = re.compile(
    r"Select jobs|Execute \d+ jobs|Assuming unrestricted|Building DAG|Using shell|Conda environments: ignored|host:"
    r"|Removing temporary|Complete log|Elapsed time|Exiting because a job|RuleException:\nCalledProcessError"
    r"|WorkflowError:\nAt least one job|Shutting down|Removing output files of failed"
)
_FLAG = re.compile(r" \([a-z ]+\)$")  # As in "ics.hdf5 (temp)".
_TOLD: set[str] = set()


def _say_once(report: str) -> None:
    """Snakemake reports some errors again as it stops, and a full disk for each file that it then tries to write."""
    line = shortened(report)
    cause = report if line == report else line.rpartition(": ")[2]
    if cause not in _TOLD:
        _TOLD.add(cause)
        say(line)


@dataclass
class LogHandlerSettings(LogHandlerSettingsBase):
    brief: bool = field(default=False, metadata={"help": "Leave out Snakemake's own account of each job."})


class LogHandler(LogHandlerBase):
    writes_to_file = has_formatter = needs_rulegraph = False
    has_filter = True  # An empty one: --quiet must not hide the events.

    def __post_init__(self) -> None:
        JOBS.listening, JOBS.dry_run = True, self.common_settings.dryrun

    @property
    def writes_to_stream(self) -> bool:
        """Snakemake then prints nothing itself."""
        return isinstance(self.settings, LogHandlerSettings) and self.settings.brief

    def emit(self, record: logging.LogRecord) -> None:
        told = vars(record)
        match told.get("event"):
            case LogEvent.RESOURCES_INFO:
                JOBS.cores, JOBS.nodes = told.get("cores", JOBS.cores), told.get("nodes", JOBS.nodes)
            case LogEvent.RUN_INFO if not JOBS.planned.done():
                JOBS.planned.set_result({rule: count for rule, count in told["stats"].items() if rule != "total"})
            case LogEvent.JOB_INFO:
                log = Path.cwd() / told["log"][0] if told["log"] else None
                files = [Path.cwd() / _FLAG.sub("", file) for file in (*told["input"], *told["output"])]
                JOBS.started[told["jobid"]] = Job(told["rule_name"], told["wildcards"].get("run"), log, files)
            case LogEvent.JOB_FINISHED:
                JOBS.finished.add(told["job_id"])
            case LogEvent.JOB_ERROR:
                JOBS.failed.add(told["jobid"])
            case None | LogEvent.ERROR if self.writes_to_stream and not _CHATTER.match(record.getMessage()):
                with suppress(OSError):  # A closed terminal must not stop the events.
                    if told.get("event"):
                        _say_once(record.getMessage())
                    else:
                        say(record.getMessage())

    def close(self) -> None:
        words, JOBS.last_words = JOBS.last_words, None
        if words:
            say(words())
        super().close()
