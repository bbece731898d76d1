"""Reads event logs and feed recordings, as streams."""
