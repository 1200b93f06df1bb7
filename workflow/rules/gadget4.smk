include: "gadget4.helpers.smk"


rule simulate_gadget4:
    input:
        ics=rules.initial_conditions.output.out,
    output:
        snapshots=particles(directory(f"{RESULTS}/runs/{{run}}/snapshots")),
        simulation=f"{RESULTS}/runs/{{run}}/simulation.json",
    params:
        step=step("simulate_gadget4", gadget4_settings),
        files=gadget4_files,
    log:
        f"{RESULTS}/logs/simulate/{{run}}.log",
    benchmark:
        f"{RESULTS}/logs/simulate/{{run}}.tsv"
    priority: 1
    threads: config["threads"]
    resources:
        **gadget4_resources(),
    conda:
        ENVIRONMENT
    shell:
        STEP
