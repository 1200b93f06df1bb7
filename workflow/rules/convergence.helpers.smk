def convergence_files(file):
    folders = [archive_folder(preset, Path()) for preset in ("laptop", "workstation", "paper")]
    return [portable(folder / file, Path()) for folder in folders if (folder / CONVERGENCE_RUN).is_dir()]
