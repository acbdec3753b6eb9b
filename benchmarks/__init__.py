"""Speed, always as a ratio between two jobs timed in the same run."""
