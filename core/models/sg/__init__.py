"""The SG models of Hashimoto et al. (2011)."""
