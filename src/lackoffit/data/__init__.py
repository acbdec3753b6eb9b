"""Real series."""
