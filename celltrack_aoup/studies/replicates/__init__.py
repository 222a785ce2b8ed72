"""From the analyzed movies to one value for each replicate and quantity."""
