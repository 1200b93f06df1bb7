import json
import os
import sys
from contextlib import contextmanager
from pathlib import Path

from halofit_lab.analysis.calibration.catalogue import CALIBRATION_FIGURES, CONVERGENCE_RUN
from halofit_lab.errors import InputError
from halofit_lab.analysis.paper.catalogue import FIGURES, SLICES, TABLES
from halofit_lab.pipeline import recipes
from halofit_lab.pipeline.archive import ESTIMATOR_CHECK, GLASS_POWER, RUN_FILES, archived_runs
from halofit_lab.pipeline.config.checks import check_config
from halofit_lab.pipeline.config.loading import load_config
from halofit_lab.pipeline.fingerprints import fingerprint
from halofit_lab.pipeline.config.invocation import split_overrides
from halofit_lab.pipeline.locations import IN_CLONE, PACKAGE, ROOT, archive_folder, portable
from halofit_lab.pipeline.resources import requests
from halofit_lab.pipeline.snakemake_internals import Session
from halofit_lab.pipeline.startup import begin
from halofit_lab.pipeline.summary import closing_summary, failure_summary
from halofit_lab.pipeline.versions import software_versions


def say(text):
    print(text, file=sys.stderr, flush=True)


@contextmanager
def one_line_errors():
    try:
        yield
    except (InputError, OSError) as error:
        sys.exit(f"halofit-lab: {error}")


SNAKEMAKE = Session(workflow)

with one_line_errors():
    # Snakemake has merged any --configfile into `config`. They are read again, to know which folder each is in.
    given_files, entries = SNAKEMAKE.given_config(config)
    files, overrides = split_overrides(entries)
    resolved = load_config([*given_files, *files], overrides, Path())
    config.clear()
    config.update(resolved)
    if SNAKEMAKE.is_main_process:
        check_config(config, Path())
    ARCHIVED = archived_runs(config, Path())

RUNS, SOURCES, SIDE = config["runs"], config["sources"], config["particles_per_side"]
RESULTS = f"results/{config['preset']}"
ARCHIVE = portable(archive_folder(config["preset"], Path()), Path())
ENVIRONMENT = str(ROOT / "environment.yml")
COMPARED = [*(name for name, run in RUNS.items() if run["family"] == "user"), *SOURCES]
COMPARE_ONLY = [name for name, run in RUNS.items() if run["use"] == "compare"]
GLASS_RUNS = [name for name, run in RUNS.items() if run["load"] == "glass"]
# The estimator is checked on a run that is well clustered by its end.
CHECKED_RUN = "eds_n-1_glass" if "eds_n-1_glass" in RUNS else next(iter(RUNS), None)
SHARED_FILES = [GLASS_POWER] * bool(GLASS_RUNS) + [ESTIMATOR_CHECK] * bool(RUNS and config["analysis"] == "paper")

# The interpreter's path stays out of the command's text, where a change to it would rerun every job.
STEP = (
    'exec "$HALOFIT_LAB_PYTHON" -P -m halofit_lab.steps {params.step:q} {params.files:q}'
    " '{{\"threads\": {threads}}}' > {log:q} 2>&1"
)
os.environ.update(HALOFIT_LAB_PYTHON="python" if SNAKEMAKE.uses_conda else sys.executable)
if IN_CLONE:  # Jobs must run the code that was fingerprinted, even if another copy is installed.
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, [str(PACKAGE.parent), os.getenv("PYTHONPATH")])))


wildcard_constraints:
    run=r"[^/]+",
    name=r"[^/]+",


def step(name, settings=lambda wildcards: {}, *, loads=None):
    """A rule's `params.step`: the step to call, its settings, and a fingerprint of its code and of what it `loads`."""

    def arguments(wildcards):
        values = settings(wildcards) if callable(settings) else settings
        code = fingerprint(f"halofit_lab.steps.{name}", *([loads] if loads else []))
        return [name, json.dumps({**values, "fingerprint": code}, sort_keys=True)]

    return arguments


def named_files(wildcards, input, output):
    """A rule's `params.files`: its named inputs and outputs, which the step takes as keywords."""
    return json.dumps({name: files for group in (input, output) for name, files in group.items()})


def run_files(pattern, names=RUNS):
    return [f"{RESULTS}/{pattern.format(name)}" for name in names]


def shared_file(name):
    return f"{RESULTS}/measured/{name}" if name in SHARED_FILES else []


def glass_only(path):
    return lambda wildcards: path if RUNS[wildcards.run]["load"] == "glass" else []
