from dataclasses import asdict

from halofit_lab.cosmology.background import Cosmology

CAMB_TABLE_PATTERN = rf"{camb_tables.FOLDER}/d\d+\.json"


def particles(path):
    return path if config["keep_snapshots"] else temp(path)


def linear_file_of(name):
    if "camb" in RUNS[name]["spectrum"]:
        return f"{RESULTS}/runs/{camb_tables.table_of(name)}"
    return f"{RESULTS}/runs/{name}/linear.json" if "table" in RUNS[name]["spectrum"] else []


def linear_file(wildcards):
    return linear_file_of(wildcards.run)


def physical_run(name):
    """The run as particle steps get it: without its label, so that changing that reruns none of them."""
    description = recipes.physical_description(config, name)
    if file := linear_file_of(name):
        description["spectrum"] = {"file": file}
    return description


def description_settings(wildcards):
    description = recipes.run_description(config, wildcards.run)
    return {"description": description | {"spectrum": physical_run(wildcards.run)["spectrum"]}}


def linear_table_settings(wildcards):
    run = recipes.physical_description(config, wildcards.run)
    return {"entry": run["spectrum"], "cosmology": asdict(Cosmology.from_settings(run))}


def linear_table_path(wildcards):
    return {"table": RUNS[wildcards.run]["spectrum"]["table"]}


def solver_settings(wildcards):
    run = RUNS[wildcards.run]
    return {"outputs": run["outputs"], "softening": run["softening"], "accuracy": config["accuracy"]}
