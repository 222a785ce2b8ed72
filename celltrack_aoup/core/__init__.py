"""What every stage shares: tracks, units, estimates, options, messages, progress and seeds."""
