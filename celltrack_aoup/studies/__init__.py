"""Several movies -> replicates, conditions and contrasts."""
