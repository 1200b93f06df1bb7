# A snapshot to measure and compare with halofit. It states its own box, units and redshift.
library: []  # Remove this line to compare it with a refit to the paper's 24 runs as well.

sources:
  my_snapshot:
    label: ΛCDM, 28³ particles
    use: compare
    snapshots: [snapshot.hdf5]
    omega_m: 0.3
    linear: {table: ../linear.txt}
