"""What an analysis found, and how it is stored and loaded."""
