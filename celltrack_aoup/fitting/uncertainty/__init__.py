"""From a fit and its resamples to intervals, and to what counts as resolved."""
