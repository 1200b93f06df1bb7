include: "convergence.helpers.smk"


rule convergence:
    """One run at 64^3, 128^3 and 256^3, from the archives of those presets. It is made only when asked for."""
    input:
        records=convergence_files(f"{CONVERGENCE_RUN}/record.json"),
        power=convergence_files(f"{CONVERGENCE_RUN}/power.csv"),
        glass_power=convergence_files(GLASS_POWER),
    output:
        pdf=f"{RESULTS}/figures/convergence.pdf",
        png=f"{RESULTS}/figures/convergence.png",
        csv=f"{RESULTS}/figures/convergence.csv",
    params:
        step=step("convergence"),
        files=named_files,
    log:
        f"{RESULTS}/logs/figures/convergence.log",
    threads: 1
    resources:
        **requests("figure", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP
