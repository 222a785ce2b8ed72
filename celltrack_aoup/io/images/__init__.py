"""Label movies: their containers, and the cells that their frames hold."""
