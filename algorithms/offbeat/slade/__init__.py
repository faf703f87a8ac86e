"""SLADE-TS: which runs of a repeated process are anomalous, and where (Wang et al. 2016)."""
