# A run for halofit-lab to simulate. Its particle count is the preset's.
library: []  # Remove this line to fit it together with the paper's 24 runs.

runs:
  my_run:
    label: A slightly open model
    omega_m: 0.3
    omega_lambda: 0.6
    spectrum: {table: ../linear.txt}
    box: 128
    seed: 7
    outputs: [0.5, 1]
