"""Our cells beside a simulation in other units, and beside published numbers."""
