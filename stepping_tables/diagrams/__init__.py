"""Track diagrams: drawn as text, or laid out from the stepping table."""
