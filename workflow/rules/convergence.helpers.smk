from halofit_lab.analysis.paper.catalogue import CONVERGENCE_RUN, LIBRARY_PRESETS, SOFTENING_PRESET, STUDIES
from halofit_lab.pipeline.archive import RECORD, held_runs, require_intact

# The report shows the studies only beside a library that they speak of.
REPORTED_STUDIES = list(STUDIES) if config["preset"] in LIBRARY_PRESETS and config["library"] else []


def archived_paths(prefixes, presets=(*LIBRARY_PRESETS, SOFTENING_PRESET)):
    """The archived files of the runs whose names start with one of `prefixes`."""
    paths = {"records": [], "power": [], "glass_power": []}
    for folder in (archive_folder(preset, Path()) for preset in presets):
        names = sorted(name for name in held_runs(folder) if name.startswith(prefixes))
        glass = [GLASS_POWER] if (folder / GLASS_POWER).is_file() else []
        with one_line_errors():
            require_intact(folder, names, glass)
        files = [f"{name}/{RECORD}" for name in names], [f"{name}/power.csv" for name in names], glass
        for key, found in zip(paths, files):
            paths[key] += [portable(folder / file, Path()) for file in found]
    return paths


def convergence_paths(wildcards):
    return archived_paths(CONVERGENCE_RUN, LIBRARY_PRESETS)


def study_paths(study):
    return lambda wildcards: archived_paths(STUDIES[study])


def files_in(paths):
    return lambda wildcards: [file for files in paths(wildcards).values() for file in files]
