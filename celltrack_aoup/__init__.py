"""D, P and S of the modified Fürth equation, from cell tracks."""
