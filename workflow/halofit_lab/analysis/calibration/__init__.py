"""From modern runs to a calibrated halofit: trusted points, their errors, the fit and its validation."""
