"""One module for each revision of the tables. A released one must never change its effect."""
