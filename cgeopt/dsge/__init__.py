"""DSGE models in Dynare's format, solved to first order. Start with `solution.solve`."""
