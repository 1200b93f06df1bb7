"""The 22 claims of Smith et al. (2003), each computed and judged."""
