"""A simulated railway. It runs on its own track layout and never reads the stepping table."""
