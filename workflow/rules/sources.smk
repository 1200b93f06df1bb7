include: "sources.helpers.smk"


rule source_measure:
    """Spectra of a user's snapshots."""
    output:
        out=f"{RESULTS}/sources/{{name}}/power.csv",
    params:
        step=step("source_measure", source_measure_settings, outside=source_snapshots),
        files=named_files,
    log:
        f"{RESULTS}/logs/source_measure/{{name}}.log",
    threads: config["threads"]
    resources:
        **requests("source_measure", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule source:
    """A user's spectra, in the columns of our corrected ones."""
    input:
        power=source_power,
    output:
        out=f"{RESULTS}/sources/{{name}}/spectra.csv",
    params:
        step=step("source", source_settings, outside=source_tables),
        files=named_files,
    log:
        f"{RESULTS}/logs/source/{{name}}.log",
    threads: 1
    resources:
        **requests("source", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule source_summary:
    """The rms of a user's source or run, and the rows used and dropped."""
    input:
        points=f"{RESULTS}/fit/points.csv",
        coefficients=f"{RESULTS}/fit/coefficients.json",
    output:
        out_points=f"{RESULTS}/sources/{{name}}/points.csv",
        out_summary=f"{RESULTS}/sources/{{name}}/summary.json",
    params:
        step=step("source_summary", lambda wildcards: {"name": wildcards.name}),
        files=named_files,
    log:
        f"{RESULTS}/logs/source_summary/{{name}}.log",
    threads: 1
    resources:
        **requests("source_summary", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule comparison:
    input:
        points=rules.source_summary.output.out_points,
    output:
        pdf=f"{RESULTS}/sources/{{name}}/comparison.pdf",
        png=report(f"{RESULTS}/sources/{{name}}/comparison.png", category="Your data"),
        csv=f"{RESULTS}/sources/{{name}}/comparison.csv",
    params:
        step=step("comparison"),
        files=named_files,
    log:
        f"{RESULTS}/logs/comparison/{{name}}.log",
    threads: 1
    resources:
        **requests("comparison", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP
