from halofit_lab.analysis.calibration.catalogue import CALIBRATIONS
from halofit_lab.pipeline.config.design import calibrated_ranges
from halofit_lab.pipeline.config.survey import survey_ranges

CALIBRATION = CALIBRATIONS[config["analysis"]]
TABLES = run_files("fit/{}.csv", CALIBRATION.tables)
STATED_RANGES = {"design": calibrated_ranges, "survey": survey_ranges}.get(config["analysis"], dict)
# The figure of the trusted range needs a scale-free run.
HAS_POWER_LAW = any("n" in run["spectrum"] for run in RUNS.values())
CALIBRATION_FIGURES = [name for name in CALIBRATION.figures if name != "trusted_range" or HAS_POWER_LAW]


if config["analysis"] == "survey":

    rule survey_rows:
        """The spliced spectra of the ladders, beside the points of two archives and of one-loop theory."""
        input:
            run_files("measured/{}", ladders.files_of(LADDERS)),
        output:
            TABLES,
        params:
            design=untracked(lambda wildcards: archive_folder("design", Path())),
            self_similar=untracked(lambda wildcards: archive_folder("self_similar", Path())),
            content=archived_spectra("", ["design", "self_similar"])["content"],
            code=code("survey_rows"),
        log:
            f"{RESULTS}/logs/survey_rows.log",
        resources:
            **requests(),
        conda:
            ENVIRONMENT
        shell:
            "halofit-lab step survey_rows --ladders {input:q} --design {params.design:q}"
            " --self-similar {params.self_similar:q} --out {output:q} --log {log:q}"

else:

    rule calibration_rows:
        """The spectra of all the runs, and one-loop theory for each cosmology."""
        input:
            power=run_files("measured/{}/power.csv"),
            linear=run_files("measured/{}", CAMB_TABLES),
        output:
            TABLES,
        params:
            analysis=config["analysis"],
            runs=as_json([recipes.physical_description(config, name) | {"use": RUNS[name]["use"]} for name in RUNS]),
            tables=untracked(as_json({n: run["spectrum"]["table"] for n, run in RUNS.items() if "table" in run["spectrum"]})),
            code=code("calibration_rows"),
        log:
            f"{RESULTS}/logs/calibration_rows.log",
        resources:
            **requests(),
        conda:
            ENVIRONMENT
        shell:
            "halofit-lab step calibration_rows --analysis {params.analysis} --runs {params.runs:q} --power {input.power:q}"
            " --tables {params.tables:q} --linear {input.linear:q} --out {output:q} --log {log:q}"


rule calibrate:
    input:
        TABLES,
    output:
        coefficients=report(f"{RESULTS}/fit/coefficients.json", category="Fit"),
        points=f"{RESULTS}/fit/points.csv",
        cross_validation=report(f"{RESULTS}/fit/cross_validation.csv", category="Fit"),
    params:
        analysis=config["analysis"],
        min_modes=config["cuts"]["min_modes"],
        ranges=as_json(STATED_RANGES(config.get(config["analysis"], {}))),
        archive=f"results/archive/{config['preset']}",
        code=code("calibrate"),
    log:
        f"{RESULTS}/logs/calibrate.log",
    resources:
        **requests(),
    conda:
        ENVIRONMENT
    shell:
        "halofit-lab step calibrate --analysis {params.analysis} --tables {input:q} --min-modes {params.min_modes}"
        " --ranges {params.ranges:q} --archive {params.archive:q} --coefficients {output.coefficients:q}"
        " --points {output.points:q} --cross-validation {output.cross_validation:q} --log {log:q}"


use rule comparison as calibration_figures with:
    input:
        TABLES,
        rules.calibrate.output.points,
        rules.provenance.output,
    output:
        figure_files(CALIBRATION_FIGURES),
    params:
        **drawn_by(CALIBRATION.report),
    log:
        f"{RESULTS}/logs/figures.log",


PAGE, SHOWN = CALIBRATION.report, [rules.calibrate.output, run_files("figures/{}.png", CALIBRATION_FIGURES)]
