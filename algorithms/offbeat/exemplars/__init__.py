"""Exemplars of statistical and smoothed trajectory (SST) features (Jones et al. 2016)."""
