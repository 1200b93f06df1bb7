import json
import os
import sys
from contextlib import contextmanager
from pathlib import Path

from halofit_lab.pipeline import camb_tables, recipes
from halofit_lab.pipeline.archive import ESTIMATOR_CHECK, GLASS_POWER, RUN_FILES
from halofit_lab.pipeline.archive import archived_runs, other_code_note, shared_files
from halofit_lab.pipeline.arguments import in_pieces
from halofit_lab.pipeline.checks import check_config
from halofit_lab.pipeline.config.invocation import split_overrides
from halofit_lab.pipeline.config.loading import load_config
from halofit_lab.pipeline.digests import file_digest, text_digest
from halofit_lab.pipeline.failures import one_line
from halofit_lab.pipeline.fingerprints import fingerprint
from halofit_lab.pipeline.locations import IN_CLONE, PACKAGE, ROOT, archive_folder, portable
from halofit_lab.pipeline.resources import requests
from halofit_lab.pipeline.snakemake_internals import Session


def say(text):
    print(text, file=sys.stderr, flush=True)


@contextmanager
def one_line_errors():
    try:
        yield
    except Exception as error:
        if (line := one_line(error)) is None:
            raise
        sys.exit(f"halofit-lab: {line}")


SNAKEMAKE = Session(workflow)

with one_line_errors():
    # Snakemake has merged any --configfile into `config`. They are read again, to know which folder each is in.
    given_files, entries = SNAKEMAKE.given_config(config)
    files, overrides = split_overrides(entries)
    resolved = load_config([*given_files, *files], overrides, Path())
    config.clear()
    config.update(resolved)
    notes = check_config(config, Path()) if SNAKEMAKE.is_main_process else []
    ARCHIVED = archived_runs(config, Path())
    ARCHIVE_NOTE = other_code_note(config, ARCHIVED, Path())

if SNAKEMAKE.is_main_process:
    for note in filter(None, [*notes, ARCHIVE_NOTE]):
        say(note)

RUNS, SOURCES, SIDE = config["runs"], config["sources"], config["particles_per_side"]
RESULTS = f"results/{config['preset']}"
ARCHIVE = portable(archive_folder(config["preset"], Path()), Path())
CAMB_TABLES = camb_tables.table_parameters(RUNS, RUNS)
ENVIRONMENT = str(ROOT / "environment.yml")
COMPARED = [*(name for name, run in RUNS.items() if run["family"] == "user"), *SOURCES]

# These paths stay out of the command's text, where a change to them would rerun every job.
LAUNCHER = str(PACKAGE / "steps" / "__main__.py")
os.environ.update(HALOFIT_LAB_PYTHON="python" if SNAKEMAKE.uses_conda else sys.executable, HALOFIT_LAB_STEPS=LAUNCHER)
STEP = (
    'exec "$HALOFIT_LAB_PYTHON" -P "$HALOFIT_LAB_STEPS" {params.step:q} {params.files:q}'
    " '{{\"threads\": {threads}}}' > {log:q} 2>&1"
)
if IN_CLONE:  # A cluster job reads this Snakefile again, and must import the same code.
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, [str(PACKAGE.parent), os.getenv("PYTHONPATH")])))


wildcard_constraints:
    run=r"[^/]+",
    name=r"[^/]+",


def step(name, settings=lambda wildcards: {}, *, loads=None, outside=None):
    """A rule's `params.step`: the step to call, its settings, and a fingerprint of its code and of what it `loads`.

    `outside` lists, given the wildcards, the files that the step reads but no rule makes. They are known by their
    content. As inputs they would be known by their dates, and Snakemake would take {x} or <x> in a path for its own.
    """

    def arguments(wildcards):
        values = settings(wildcards) if callable(settings) else settings
        keys = {"fingerprint": fingerprint(f"halofit_lab.steps.{name}", *([loads] if loads else []))}
        if outside:
            with one_line_errors():
                keys["outside_files"] = text_digest(file_digest(Path(file)) for file in outside(wildcards))
        return [name, *in_pieces(json.dumps(values | keys, sort_keys=True))]

    return arguments


def named_files(wildcards, input, output):
    """A rule's `params.files`: its named inputs and outputs, which the step takes as keywords."""
    named = {name: files for group in (input, output) for name, files in group.items()}
    return in_pieces(json.dumps(named | {"declared": {"inputs": list(input), "outputs": list(output)}}))


def named_files_and(paths):
    """With further keywords, given the wildcards. Snakemake tracks none of these, so moving a file reruns nothing."""
    return lambda wildcards, input, output: named_files(wildcards, input, output) + in_pieces(json.dumps(paths(wildcards)))


def side_of_run(wildcards):
    return recipes.particle_side(config, wildcards.run)


def run_files(pattern, names=RUNS):
    return [f"{RESULTS}/{pattern.format(name)}" for name in names]


def shared_file(name):
    return f"{RESULTS}/measured/{name}" if name in shared_files(config, RUNS) else []


def glass_only(path):
    return lambda wildcards: path if RUNS[wildcards.run]["load"] == "glass" else []
