"""Values -> roles: which column is the track, the time and the position, and which rows are wanted."""
