"""What the tests share: small areas, a box to work them from, and real processes."""
