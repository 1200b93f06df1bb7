def raw_spectra(wildcards):
    return [f"{measurement_folder(name)}/power.csv" for name in RUNS]


def calibration_settings(wildcards):
    # A table is known by its content, as in `linear_table_files`.
    keys = {name: recipes.physical_description(config, name) | {"use": run["use"]} for name, run in RUNS.items()}
    return {"descriptions": list(keys.values())}


def calibration_files(wildcards, input, output):
    tables = {name: run["spectrum"]["table"] for name, run in RUNS.items() if "table" in run["spectrum"]}
    return [named_files(wildcards, input, output), json.dumps({"tables": tables})]
