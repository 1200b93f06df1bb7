# The paper's own size.
particles_per_side: 256
threads: 16
keep_snapshots: false
