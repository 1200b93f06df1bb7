# Each rule sets its own memory, time and threads from the particle count.
executor: slurm
jobs: 24
# The most threads that one job may have.
cores: 1024
local-cores: 2
# A retry has twice the memory and time, and a simulation resumes from its checkpoint.
retries: 2
keep-going: true
latency-wait: 60
