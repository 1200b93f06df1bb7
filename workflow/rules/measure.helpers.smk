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
