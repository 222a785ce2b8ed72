"""A comparison in sentences. They are views of its findings, and decide nothing."""
