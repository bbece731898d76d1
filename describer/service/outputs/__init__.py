"""Where reports are sent. Each output keeps its own place in the journal."""
