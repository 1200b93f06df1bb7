import json
import os
import sys
from contextlib import contextmanager
from pathlib import Path

from snakemake.settings.types import DeploymentMethod

from halofit_lab.analysis.calibration.catalogue import CALIBRATION_FIGURES, CONVERGENCE_RUN
from halofit_lab.errors import InputError
from halofit_lab.analysis.paper.catalogue import FIGURES, SLICES, TABLES
from halofit_lab.pipeline import recipes
from halofit_lab.pipeline.archive import ESTIMATOR_CHECK, GLASS_POWER, RUN_FILES, archived_runs
from halofit_lab.pipeline.config.checks import check_config
from halofit_lab.pipeline.config.loading import load_config
from halofit_lab.pipeline.fingerprints import file_digest, fingerprint
from halofit_lab.pipeline.config.invocation import split_overrides
from halofit_lab.pipeline.locations import IN_CLONE, PACKAGE, ROOT, archive_folder, portable
from halofit_lab.pipeline.resources import requests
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


with one_line_errors():
    # Snakemake has merged any --configfile into `config`. They are read again, to know which folder each is in.
    files, overrides = split_overrides(workflow.config_settings.config if workflow.overwrite_configfiles else config)
    resolved = load_config([*workflow.overwrite_configfiles, *files], overrides, Path())
    config.clear()
    config.update(resolved)
    if workflow.is_main_process:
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
in_conda = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
os.environ.update(HALOFIT_LAB_PYTHON="python" if in_conda else sys.executable)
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


def particles(path):
    return path if config["keep_snapshots"] else temp(path)


def run_files(pattern, names=RUNS):
    return [f"{RESULTS}/{pattern.format(name)}" for name in names]


def glass_only(path):
    return lambda wildcards: path if RUNS[wildcards.run]["load"] == "glass" else []


def linear_file(wildcards):
    return f"{RESULTS}/runs/{wildcards.run}/linear.json" if "table" in RUNS[wildcards.run]["spectrum"] else []


def physical_run(name):
    """The run as particle steps get it: without its label, so that changing that reruns none of them."""
    description = recipes.physical_description(config, name)
    if "table" in description["spectrum"]:
        description["spectrum"] = {"file": f"{RESULTS}/runs/{name}/linear.json"}
    return description


def description_settings(wildcards):
    description = recipes.run_description(config, wildcards.run)
    return {"description": description | {"spectrum": physical_run(wildcards.run)["spectrum"]}}


def linear_table_settings(wildcards):
    run = recipes.physical_description(config, wildcards.run)
    return {"entry": run["spectrum"], "omega_m": run["omega_m"], "omega_lambda": run["omega_lambda"]}


def linear_table_files(wildcards, output):
    # Snakemake does not track a parameter that depends on `output`: the table's content counts, and not its place.
    return json.dumps({"table": RUNS[wildcards.run]["spectrum"]["table"], "out": output.out})


def solver_settings(wildcards):
    run = RUNS[wildcards.run]
    return {"outputs": run["outputs"], "softening": run["softening"], "accuracy": config["accuracy"]}


def gadget4_settings(wildcards):
    return solver_settings(wildcards) | {"binary_digest": file_digest(Path(config["gadget4"]["binary"]))}


def gadget4_files(wildcards, input, output, threads):
    # How MPI is started goes with the untracked parameters. On a cluster, `threads` is capped to one node's cores.
    ranks = config["threads"] if workflow.remote_exec else threads
    return [named_files(wildcards, input, output), json.dumps(config["gadget4"] | {"ranks": ranks})]


def measure_settings(wildcards):
    name = wildcards.run
    recipe = {
        "settings": recipes.particle_settings(config, name),
        "fingerprints": recipes.particle_fingerprints(config, name),
    }
    return {"run": physical_run(name), "slice_epochs": SLICES.get(name, ()), "recipe": recipe, **config["power"]}


def measurement_folder(name):
    return f"{ARCHIVE}/{name}" if name in ARCHIVED else f"{RESULTS}/runs/{name}/measured"


def run_measurements(wildcards):
    return [f"{measurement_folder(wildcards.run)}/{file}" for file in RUN_FILES]


def shared_measurement(wildcards):
    users = GLASS_RUNS if wildcards.file == GLASS_POWER else RUNS
    folder = ARCHIVE if set(users) & set(ARCHIVED) else f"{RESULTS}/runs"
    return f"{folder}/{wildcards.file}"


def raw_spectra(wildcards):
    return [f"{measurement_folder(name)}/power.csv" for name in RUNS]


def calibration_settings(wildcards):
    # A table is known by its content, as in `linear_table_files`.
    keys = {name: recipes.physical_description(config, name) | {"use": run["use"]} for name, run in RUNS.items()}
    return {"descriptions": list(keys.values())}


def calibration_files(wildcards, input, output):
    tables = {name: run["spectrum"]["table"] for name, run in RUNS.items() if "table" in run["spectrum"]}
    return [named_files(wildcards, input, output), json.dumps({"tables": tables})]


def convergence_files(file):
    folders = [archive_folder(preset, Path()) for preset in ("laptop", "workstation", "paper")]
    return [portable(folder / file, Path()) for folder in folders if (folder / CONVERGENCE_RUN).is_dir()]


def source_files(wildcards):
    entry = SOURCES[wildcards.name]
    return [path for path in (entry.get("measured"), entry.get("linear", {}).get("table")) if path]


def source_snapshots(wildcards):
    """Every part of each snapshot."""
    from halofit_lab.io.snapshots.snapshot_file import open_snapshot

    entry = SOURCES[wildcards.name]
    options = {key: entry.get(key) for key in ("box", "length_unit", "h", "types")}
    return [str(file) for path in entry["snapshots"] for file in open_snapshot(Path(path), **options).files]


def source_measure_settings(wildcards):
    keys = ("snapshots", "box", "length_unit", "h", "types", "z")
    entry = {key: value for key, value in SOURCES[wildcards.name].items() if key in keys}
    return {"name": wildcards.name, "entry": entry}


def source_settings(wildcards):
    return {"name": wildcards.name, "entry": SOURCES[wildcards.name], **config["correction"]}


def source_power(wildcards):
    return f"{RESULTS}/sources/{wildcards.name}/power.csv" if "snapshots" in SOURCES[wildcards.name] else []


def figure_runs(name):
    return FIGURES[name].select({run: entry["family"] for run, entry in RUNS.items()})


def figure_data(name):
    needs, runs = FIGURES[name], figure_runs(name)
    return [
        *run_files("corrected/{}.csv", runs if needs.spectra else []),
        *run_files("measured/{}/slices.npz", runs if needs.slices else []),
        *([f"{RESULTS}/fit/coefficients.json"] if needs.fit else []),
    ]


def figure_files(*suffixes):
    return [
        f"{RESULTS}/figures/{name}.{suffix}"
        for name, needs in FIGURES.items()
        for suffix in suffixes
        if not (suffix == "csv" and needs.slices)
    ]


def archive_settings(*, reference):
    return {
        "results": RESULTS,
        "archive": f"results/archive/{config['preset']}",
        "names": list(RUNS),
        "shared": SHARED_FILES,
        "reference": reference,
        "analysis": config["analysis"],
    }
