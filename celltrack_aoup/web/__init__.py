"""The local page: a thin layer over the workflows. The server only moves files; worker processes do the work."""
