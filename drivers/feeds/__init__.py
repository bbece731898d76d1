"""Live feeds. Each source is one connection, run on a thread of its own."""
