from halofit_lab.analysis.calibration.catalogue import CALIBRATION_FIGURES
from halofit_lab.pipeline.versions import software_versions


def calibration_settings(wildcards):
    return {"descriptions": [recipes.physical_description(config, n) | {"use": run["use"]} for n, run in RUNS.items()]}


def linear_table_paths(wildcards):
    return {"tables": {name: run["spectrum"]["table"] for name, run in RUNS.items() if "table" in run["spectrum"]}}
