"""Real series: bundled, read from files, or made from trades."""
