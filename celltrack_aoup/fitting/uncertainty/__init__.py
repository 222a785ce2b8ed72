"""From a fit and its bootstrap replicates to intervals, and to what counts as resolved."""
