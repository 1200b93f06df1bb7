include: "calibration.helpers.smk"


rule calibration_rows:
    """Every row of every run, and one-loop theory for each cosmology."""
    input:
        power=run_files("measured/{}/power.csv"),
    output:
        out=f"{RESULTS}/fit/rows.csv",
    params:
        step=step("calibration_rows", calibration_settings),
        files=named_files_and(linear_table_paths),
    log:
        f"{RESULTS}/logs/calibration_rows.log",
    threads: 1
    resources:
        **requests("calibration_rows", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule calibrate:
    input:
        rows=rules.calibration_rows.output.out,
    output:
        coefficients=report(f"{RESULTS}/fit/coefficients.json", category="Fit"),
        points=f"{RESULTS}/fit/points.csv",
        cross_validation=report(f"{RESULTS}/fit/cross_validation.csv", category="Fit"),
    params:
        step=step("calibrate", {"archive": f"results/archive/{config['preset']}", **config["cuts"]}),
        files=named_files,
    log:
        f"{RESULTS}/logs/calibrate.log",
    threads: 1
    resources:
        **requests("calibrate", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule calibration_figure:
    input:
        rows=rules.calibration_rows.output.out,
        points=rules.calibrate.output.points,
    output:
        pdf=f"{RESULTS}/figures/{{name}}.pdf",
        png=report(f"{RESULTS}/figures/{{name}}.png", category="Figures"),
        csv=f"{RESULTS}/figures/{{name}}.csv",
    params:
        step=step("calibration_figure", lambda wildcards: {"name": wildcards.name}),
        files=named_files,
    wildcard_constraints:
        name="|".join(CALIBRATION_FIGURES),
    log:
        f"{RESULTS}/logs/figures/{{name}}.log",
    threads: 1
    resources:
        **requests("figure", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule calibration_report:
    input:
        images=expand(rules.calibration_figure.output.png, name=CALIBRATION_FIGURES),
        coefficients=rules.calibrate.output.coefficients,
        points=rules.calibrate.output.points,
        cross_validation=rules.calibrate.output.cross_validation,
    output:
        out=f"{RESULTS}/report.html",
    params:
        step=step("calibration_report", {"versions": software_versions(), "archive_note": ARCHIVE_NOTE}),
        files=named_files,
    log:
        f"{RESULTS}/logs/report.log",
    threads: 1
    resources:
        **requests("report_page", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP
