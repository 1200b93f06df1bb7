include: "convergence.helpers.smk"


rule convergence:
    """One run at 64^3, 128^3 and 256^3, from the archives of those presets. It is made only when asked for."""
    output:
        pdf=f"{RESULTS}/figures/convergence.pdf",
        png=f"{RESULTS}/figures/convergence.png",
        csv=f"{RESULTS}/figures/convergence.csv",
    params:
        step=step("convergence", outside=files_in(convergence_paths)),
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


for study in STUDIES:

    rule:
        name:
            study
        output:
            pdf=f"{RESULTS}/figures/{study}.pdf",
            png=report(f"{RESULTS}/figures/{study}.png", category="Figures"),
            csv=f"{RESULTS}/figures/{study}.csv",
            summary=f"{RESULTS}/tables/{study}.csv",
        params:
            step=step(
                "study",
                {"name": study},
                loads=f"halofit_lab.analysis.paper.convergence.{study}",
                outside=files_in(study_paths(study)),
            ),
            files=named_files_and(study_paths(study)),
        log:
            f"{RESULTS}/logs/figures/{study}.log",
        threads: 1
        resources:
            **requests("figure", SIDE),
        conda:
            ENVIRONMENT
        shell:
            STEP
