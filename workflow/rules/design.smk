include: "design.helpers.smk"


rule design_spectra:
    """One spectrum for each cosmology and redshift, spliced from its boxes."""
    input:
        power=run_files("measured/{}/power.csv"),
        linear=run_files("measured/{}", CAMB_TABLES),
    output:
        cosmologies=report(f"{RESULTS}/fit/cosmologies.csv", category="Fit"),
        spectra=f"{RESULTS}/fit/spectra.csv",
        twins=f"{RESULTS}/fit/twins.csv",
        checks=f"{RESULTS}/fit/splice_checks.csv",
    params:
        step=step("design_spectra", design_settings),
        files=named_files,
    log:
        f"{RESULTS}/logs/design_spectra.log",
    threads: 1
    resources:
        **requests("design_spectra", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule design_fit:
    input:
        spectra=rules.design_spectra.output.spectra,
        twins=rules.design_spectra.output.twins,
    output:
        coefficients=report(f"{RESULTS}/fit/coefficients.json", category="Fit"),
        points=f"{RESULTS}/fit/points.csv",
        cross_validation=report(f"{RESULTS}/fit/cross_validation.csv", category="Fit"),
    params:
        step=step("design_fit", design_fit_settings),
        files=named_files,
    log:
        f"{RESULTS}/logs/design_fit.log",
    threads: 1
    resources:
        **requests("design_fit", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule design_figure:
    input:
        tables=run_files("fit/{}.csv", ["cosmologies", "twins", "splice_checks", "points"]),
    output:
        pdf=f"{RESULTS}/figures/{{name}}.pdf",
        png=report(f"{RESULTS}/figures/{{name}}.png", category="Figures"),
        csv=f"{RESULTS}/figures/{{name}}.csv",
    params:
        step=step("design_figure", lambda wildcards: {"name": wildcards.name}),
        files=named_files,
    wildcard_constraints:
        name="|".join(DESIGN_FIGURES),
    log:
        f"{RESULTS}/logs/figures/{{name}}.log",
    threads: 1
    resources:
        **requests("figure", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule design_report:
    input:
        images=expand(rules.design_figure.output.png, name=DESIGN_FIGURES),
        **rules.design_fit.output,
    output:
        out=f"{RESULTS}/report.html",
    params:
        step=step("design_report", {"notes": {"versions": software_versions(), "archive_note": ARCHIVE_NOTE}}),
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
