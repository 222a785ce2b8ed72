"""What can be measured on tracks without a model: speed, spread, persistence and direction."""
