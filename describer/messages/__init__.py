"""What goes into the engine, what comes out, and the state that its records add up to."""
