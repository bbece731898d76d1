"""Everything with a wire or a recording of one, and the simulated railway."""
