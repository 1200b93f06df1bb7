from halofit_lab.analysis.calibration.catalogue import CONVERGENCE_RUN
from halofit_lab.pipeline.archive import RECORD, require_intact


def convergence_paths(wildcards):
    folders = [archive_folder(preset, Path()) for preset in ("laptop", "workstation", "paper")]
    folders = [folder for folder in folders if (folder / CONVERGENCE_RUN).is_dir()]
    for folder in folders:
        require_intact(folder, [CONVERGENCE_RUN], [GLASS_POWER])
    files = {"records": f"{CONVERGENCE_RUN}/{RECORD}", "power": f"{CONVERGENCE_RUN}/power.csv", "glass_power": GLASS_POWER}
    return {key: [portable(folder / file, Path()) for folder in folders] for key, file in files.items()}


def convergence_files(wildcards):
    return [file for files in convergence_paths(wildcards).values() for file in files]
