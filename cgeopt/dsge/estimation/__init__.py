"""Bayesian estimation: priors and data -> posterior -> mode -> chains -> tables.

`cgeopt.api.estimate.estimate` runs it all. What is done at every draw is compiled, in `kernels`.
"""
