rule comparison:
    """One source, or one of the user's runs, beside each formula."""
    input:
        f"{RESULTS}/sources/{{name}}/points.csv",
    output:
        figure_files(["comparison"], "sources/{name}", category="Your data"),
    params:
        **drawn_by("paper.sources.comparison"),
    log:
        f"{RESULTS}/logs/comparison/{{name}}.log",
    resources:
        **requests(),
    conda:
        ENVIRONMENT
    shell:
        "halofit-lab step figure --module {params.module} --results {params.results:q} --inputs {input:q}"
        " --style {params.style:q} --out {output:q} --log {log:q}"


# The report shows the studies only beside a library that they speak of.
REPORTED_STUDIES = list(catalogue.STUDIES) if config["preset"] in catalogue.LIBRARY_PRESETS and config["library"] else []


# These draw from the archives of several presets. `convergence` is made only when asked for.
for study, (module, *archived_runs) in catalogue.ARCHIVE_FIGURES.items() if config["analysis"] != "self_similar" else []:

    rule:
        name:
            study
        output:
            figure_files([study]),
            [f"{RESULTS}/tables/{study}.csv"] if study in catalogue.STUDIES else [],
        params:
            **drawn_by(module) | archived_spectra(*archived_runs),
        log:
            f"{RESULTS}/logs/figures/{study}.log",
        resources:
            **requests(),
        conda:
            ENVIRONMENT
        shell:
            "halofit-lab step figure --module {params.module} --results {params.results:q} --inputs {params.archived:q}"
            " --style {params.style:q} --out {output:q} --log {log:q}"
