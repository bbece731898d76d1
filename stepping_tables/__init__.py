"""Area files in, a checked and compiled area out."""
