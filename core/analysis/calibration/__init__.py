"""Bayesian calibration of any model against measured fluxes."""
