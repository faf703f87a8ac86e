"""Anomalies as what a grammar of the series cannot compress (Senin et al. 2015)."""
