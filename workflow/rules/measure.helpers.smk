from halofit_lab.analysis.paper.catalogue import SLICES

# The estimator is checked on a run that is well clustered by its end.
CHECKED_RUN = "eds_n-1_glass" if "eds_n-1_glass" in RUNS else next(iter(RUNS), None)


def measure_settings(wildcards):
    name = wildcards.run
    recipe = {
        "settings": recipes.particle_settings(config, name),
        "fingerprints": recipes.particle_fingerprints(config, name),
    }
    return {"run": physical_run(name), "slice_epochs": SLICES.get(name, ()), "recipe": recipe, **config["power"]}


def archived_originals(wildcards):
    """What a collecting job copies from the archive: nothing, if its measurements are fresh."""
    if run := wildcards.get("run"):
        return [f"{ARCHIVE}/{run}/{file}" for file in RUN_FILES if run in ARCHIVED]
    return [f"{ARCHIVE}/{wildcards.file}"] if wildcards.file in shared_files(config, ARCHIVED) else []


def fresh_originals(wildcards):
    if archived_originals(wildcards):
        return []
    if run := wildcards.get("run"):
        return [f"{RESULTS}/runs/{run}/measured/{file}" for file in RUN_FILES]
    return f"{RESULTS}/runs/{wildcards.file}"


def originals(wildcards):
    return {"originals": archived_originals(wildcards) or fresh_originals(wildcards)}
