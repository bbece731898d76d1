"""The link protocol, with no I/O. docs/link-protocol.md is its standard."""
