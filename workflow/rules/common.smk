import json
import math
import os
import sys
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

from halofit_lab.analysis.paper import catalogue
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.io.config_errors import about_key
from halofit_lab.pipeline import archive, camb_tables, ladders, recipes
from halofit_lab.pipeline.archive import ESTIMATOR_CHECK, GLASS_POWER, RUN_FILES
from halofit_lab.pipeline.config.invocation import split_overrides
from halofit_lab.pipeline.config.loading import load_config
from halofit_lab.pipeline.config.survey import survey_ladders
from halofit_lab.pipeline.digests import file_digest, quick_digest, text_digest
from halofit_lab.pipeline.failures import one_line
from halofit_lab.pipeline.fingerprints import fingerprint
from halofit_lab.pipeline.locations import IN_CLONE, PACKAGE, ROOT, archive_folder, portable
from halofit_lab.pipeline.resources import requests
from halofit_lab.pipeline.versions import software_versions


@contextmanager
def one_line_errors():
    try:
        yield
    except Exception as error:
        if (line := one_line(error)) is None:
            raise
        sys.exit(f"halofit-lab: {line}")


with one_line_errors():
    # Snakemake has merged any --configfile into `config`. We read them again, since their paths are relative to them.
    given = workflow.config_settings
    files, overrides = split_overrides(given.config if given.configfiles else config)
    resolved = load_config([*given.configfiles, *files], overrides, Path())
    config.clear()
    config.update(resolved)
    ARCHIVED = archive.archived_runs(config, Path())
    ARCHIVE = portable(archive_folder(config["preset"], Path()), Path())
    LADDERS, ARCHIVED_LADDERS = survey_ladders(config), ladders.archived_ladders(config, Path())
    ARCHIVED_FILES = [*archive.shared_files(config, ARCHIVED), *ladders.files_of(ARCHIVED_LADDERS)]
    ARCHIVE_NOTE = archive.other_numerics_note(Path(ARCHIVE), ladders.records_of(ARCHIVED, ARCHIVED_LADDERS))

RUNS, SOURCES, SIDE = config["runs"], config["sources"], config["particles_per_side"]
RESULTS = f"results/{config['preset']}"
ENVIRONMENT = str(ROOT / "environment.yml")
CAMB_TABLES = camb_tables.table_parameters(RUNS, RUNS)
CAMB_TABLE_PATTERN = rf"{camb_tables.FOLDER}/d\d+\.json"
GLASSES = "|".join(dict.fromkeys(["glass", *(run["load"] for run in RUNS.values() if run["load"] != "grid")]))
COMPARED = [*(name for name, run in RUNS.items() if run["family"] == "user"), *SOURCES]

# In a job, `halofit-lab` means this copy of it, whatever is on the PATH. Under --sdm conda it gets that Python.
os.environ.update(
    HALOFIT_LAB_MAIN=str(PACKAGE / "__main__.py"),
    HALOFIT_LAB_PYTHON=sys.executable,
    HALOFIT_LAB_CONDA=os.getenv("CONDA_PREFIX", ""),
)
shell.prefix(
    'set -eo pipefail; [ "$CONDA_PREFIX" = "$HALOFIT_LAB_CONDA" ] || HALOFIT_LAB_PYTHON=python;'
    ' halofit-lab() {{ exec "$HALOFIT_LAB_PYTHON" -P "$HALOFIT_LAB_MAIN" "$@"; }};'
)
if IN_CLONE:  # A cluster job reads this Snakefile again, and must import the same code.
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, [str(PACKAGE.parent), os.getenv("PYTHONPATH")])))


wildcard_constraints:
    run=r"[^/]+",
    name=r"[^/]+",
    load=GLASSES,


# Kinds of parameter. Snakemake reruns a job when one of its parameters changes.


def code(step, *loads):
    """A fingerprint of the step's code, and of any modules that it `loads` by name."""
    return lambda wildcards: fingerprint(f"halofit_lab.steps.{step}", *loads)


def as_json(settings):
    """Settings, or a function of the wildcards that gives them, as one argument. A list gives one for each item."""

    def arguments(wildcards):
        values = settings(wildcards) if callable(settings) else settings
        return [json.dumps(item, sort_keys=True) for item in (values if isinstance(values, list) else [values])]

    return arguments


def untracked(value):
    """For a path or an option that changes no result. Snakemake tracks no parameter that takes the job's `output`."""
    return lambda wildcards, output: value(wildcards)


def content_of(files):
    """For files that no rule makes. As inputs they would be known by their dates, and {x} in a path misread."""

    def digest(wildcards):
        with one_line_errors():
            return text_digest(quick_digest(Path(file)) for file in files(wildcards))

    return digest


# Runs.


def run_files(pattern, names=RUNS):
    return [f"{RESULTS}/{pattern.format(name)}" for name in names]


def particles(path):
    return path if config["keep_snapshots"] else temp(path)


def glass_only(path):
    """`path`, with the run's kind of glass for {load}, or nothing for a grid."""
    return lambda wildcards: [] if (load := RUNS[wildcards.run]["load"]) == "grid" else path.format(load=load)


def side_of_run(wildcards):
    return recipes.particle_side(config, wildcards.run)


def linear_file(name):
    if "camb" in RUNS[name]["spectrum"]:
        return f"{RESULTS}/runs/{camb_tables.table_of(name)}"
    return f"{RESULTS}/runs/{name}/linear.json" if "table" in RUNS[name]["spectrum"] else []


def physical_run(name):
    """The run without its label, so that changing that reruns no simulation."""
    description = recipes.physical_description(config, name)
    return description | ({"spectrum": {"file": file}} if (file := linear_file(name)) else {})


def labelled_run(name):
    description = recipes.run_description(config, name) | {"spectrum": physical_run(name)["spectrum"]}
    return {key: value for key, value in description.items() if key != "overlay"}


def gadget4_resources():
    """Slurm takes `mem_mb` to be for each node, and chooses the number of nodes itself. So it gets a figure per core."""
    from halofit_lab.engines.gadget4.parameters import memory_per_rank

    whole_job, ranks = requests("simulate_gadget4", side_of_run), config["threads"]
    tasks = max(ranks, 2)  # Snakemake's Slurm plugin refuses an MPI job of one task.

    def per_core(wildcards, attempt):
        side = side_of_run(wildcards)
        # The mesh is the manual's. The 200 MB are for the MPI library.
        one_rank = 200 + config["gadget4"].get("memory_per_rank_mb", memory_per_rank(side**3, 4 * side, ranks))
        return max(math.ceil(whole_job["mem_mb"](wildcards, attempt) / tasks), one_rank * 2 ** (attempt - 1))

    # A figure per core would win over the user's own for the job.
    set_by_user = workflow.resource_settings.overwrite_resources.get("simulate_gadget4", {}).keys()
    memory = {} if {"mem", "mem_mb"} & set(set_by_user) else {"mem_mb_per_cpu": per_core}
    return {"mpi": config["gadget4"]["launcher"][0], "tasks": tasks, "cpus_per_task": 1, **whole_job, **memory}


# Measurements, fresh or archived.


def shared_file(name):
    return f"{RESULTS}/measured/{name}" if name in archive.shared_files(config, RUNS) else []


def all_measurements():
    shared = run_files("measured/{}", [*archive.shared_files(config, RUNS), *ladders.files_of(LADDERS)])
    return [*(f"{RESULTS}/measured/{run}/{file}" for run in RUNS for file in RUN_FILES), *shared]


def archived_originals(wildcards):
    """What a collecting job copies from the archive. That is nothing, if its measurements are fresh."""
    if run := wildcards.get("run"):
        return [f"{ARCHIVE}/{run}/{file}" for file in RUN_FILES if run in ARCHIVED]
    return [f"{ARCHIVE}/{wildcards.file}"] if wildcards.file in ARCHIVED_FILES else []


def fresh_originals(wildcards):
    if archived_originals(wildcards):
        return []
    if run := wildcards.get("run"):
        return [f"{RESULTS}/runs/{run}/measured/{file}" for file in RUN_FILES]
    return f"{RESULTS}/runs/{wildcards.file}"


def archived_spectra(prefixes, presets):
    """The parameters of a figure of those archives' glasses, and of their runs whose names start with a prefix."""

    def files(wildcards):
        found = []
        for folder in (archive_folder(preset, Path()) for preset in presets):
            names = sorted(name for name in archive.held_runs(folder) if name.startswith(prefixes))
            optional = [GLASS_POWER, *(f"{name}/{archive.CORRELATION}" for name in names)]
            optional += sorted(set(map(camb_tables.table_of, names)))
            needed = [f"{name}/{file}" for name in names for file in (archive.RECORD, "power.csv")]
            needed += [file for file in optional if (folder / file).is_file()]
            with one_line_errors():
                archive.require_intact(folder, [], needed)
            found += [portable(folder / file, Path()) for file in needed]
        return found

    return {"archived": untracked(files), "content": content_of(files)}


# Figures.


def drawn_by(module):
    """The parameters of a figure whose code is in that module of halofit_lab.analysis."""
    style = [config["style"]] if config.get("style") else []
    return {
        "module": module,
        "results": Path(RESULTS),
        "style": untracked(lambda wildcards: style),
        "style_content": content_of(lambda wildcards: style),
        "code": code("figure", f"halofit_lab.analysis.{module}"),
    }


def figure_files(names, folder="figures", category="Figures"):
    stems = {name: f"{RESULTS}/{folder}/{name}" for name in names}
    return [
        *(report(f"{stem}.png", category=category) for stem in stems.values()),
        *(f"{stem}.pdf" for stem in stems.values()),
        *(f"{stem}.csv" for name, stem in stems.items() if name not in catalogue.WITHOUT_TABLE),
    ]


def overlays():
    """The user's runs and sources that each figure is to show."""
    shown = {}
    for section in ("runs", "sources"):
        for name, entry in config[section].items():
            with one_line_errors(), about_key(f"{section}.{name}"):
                for figure in set(catalogue.overlaid_figures(entry)):
                    shown.setdefault(figure, []).append(name)
    return shown


def figure_jobs():
    """The paper's figures by the rule that draws them. One with an overlay has a rule of its own."""
    names, overlaid = list(catalogue.FIGURES), overlays()
    jobs = {job: [names[number - 1] for number in numbers] for job, numbers in catalogue.FIGURE_JOBS.items()}
    jobs = {job: [name for name in figures if name not in overlaid] for job, figures in jobs.items()}
    return {job: figures for job, figures in jobs.items() if figures} | {name: [name] for name in overlaid}


def figure_inputs(names):
    families, files = {run: entry["family"] for run, entry in RUNS.items()}, []
    for name in names:
        needs = catalogue.FIGURES[name]
        runs = needs.select(families)
        files += run_files("runs/{}/run.json", runs)
        files += run_files("measured/{}/slices.npz" if needs.slices else "corrected/{}.csv", runs)
        files += run_files("sources/{}/points.csv", overlays().get(name, []))
        files += [f"{RESULTS}/fit/coefficients.json"] * needs.fit
    return sorted(set(files), key=files.index)
