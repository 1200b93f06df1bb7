"""What compiled kernels are written with: a vector type, aligned storage and a team of threads."""
