"""HTML pages. Each stands alone, needs nothing from the internet, and escapes all that it shows."""
