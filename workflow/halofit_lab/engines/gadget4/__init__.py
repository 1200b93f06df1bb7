"""Running the user's own GADGET-4 in place of our solver."""
