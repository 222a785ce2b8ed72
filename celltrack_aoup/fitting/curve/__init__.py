"""The curve method: weighted least squares on the MSD."""
