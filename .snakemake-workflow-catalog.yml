usage:
  mandatory-flags:
    desc: Install halofit-lab into Snakemake's environment first. The Snakefile imports it.
    flags: ""
  software-stack-deployment:
    conda: true # docs/installing.md says how far this has been tried.
    apptainer: false
    apptainer+conda: false
  report: true
