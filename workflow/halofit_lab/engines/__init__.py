"""From a file of initial conditions to snapshot files, by our TreePM solver or by GADGET-4."""
