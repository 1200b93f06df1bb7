"""The archived libraries beside each other: what depends on the particle count, the softening and the load."""
