# Spectra at two redshifts to fit. The table's header names its columns and units.
library: []  # Remove this line to fit them together with the paper's 24 runs.

sources:
  my_spectra:
    label: ΛCDM, 64³ particles
    measured: power.txt
    omega_m: 0.3
    linear: {table: ../linear.txt}
    shot_noise: included
    box: 128
    particles: 262144
    k_max: 1.5
