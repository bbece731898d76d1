"""Tools for writing and proving a stepping table."""
