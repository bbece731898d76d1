"""Storage: the tables, their migrations, and the journal."""
