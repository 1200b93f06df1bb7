"""What the softening length means, for the solver and for all that must agree with it."""

SPLINE_RADIUS_PER_SOFTENING = 2.34  # The force is Newtonian beyond so many softening lengths (Smith et al. eq. 22).
