include: "convergence.helpers.smk"


rule convergence:
    """One run at 64^3, 128^3 and 256^3, from the archives of those presets. It is made only when asked for."""
    output:
        pdf=f"{RESULTS}/figures/convergence.pdf",
        png=f"{RESULTS}/figures/convergence.png",
        csv=f"{RESULTS}/figures/convergence.csv",
    params:
        step=step("convergence", outside=convergence_files),
        files=named_files_and(convergence_paths),
    log:
        f"{RESULTS}/logs/figures/convergence.log",
    threads: 1
    resources:
        **requests("figure", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP
