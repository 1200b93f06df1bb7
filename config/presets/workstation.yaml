# Resolves twice the laptop's range of k.
particles_per_side: 128
threads: 4
keep_snapshots: false
