# The default. Small runs go faster side by side, on one thread each.
particles_per_side: 64
threads: 1
keep_snapshots: true
