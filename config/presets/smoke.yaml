# For CI. Small runs go faster side by side, on one thread each.
particles_per_side: 32
threads: 1
keep_snapshots: true
