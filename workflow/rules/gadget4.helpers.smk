from halofit_lab.pipeline.fingerprints import file_digest


def gadget4_settings(wildcards):
    return solver_settings(wildcards) | {"binary_digest": file_digest(Path(config["gadget4"]["binary"]))}


def gadget4_files(wildcards, input, output, threads):
    # How MPI is started goes with the untracked parameters. On a cluster, `threads` is capped to one node's cores.
    ranks = config["threads"] if workflow.remote_exec else threads
    return [named_files(wildcards, input, output), json.dumps(config["gadget4"] | {"ranks": ranks})]
