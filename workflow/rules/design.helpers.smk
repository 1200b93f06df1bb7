from halofit_lab.analysis.calibration.catalogue import DESIGN_FIGURES
from halofit_lab.pipeline.config.design import calibrated_ranges
from halofit_lab.pipeline.versions import software_versions


def design_settings(wildcards):
    return {"descriptions": [recipes.physical_description(config, name) for name in RUNS], "side": SIDE}


def design_fit_settings(wildcards):
    archive = f"results/archive/{config['preset']}"
    return {"archive": archive, "ranges": calibrated_ranges(config["design"]), **config["cuts"]}
