"""A simulated network with known coefficients and planted faults, in the real file layouts."""
