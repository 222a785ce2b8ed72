"""From the replicates' values to contrasts, trends and interactions: which repeats count, and which test they get."""
