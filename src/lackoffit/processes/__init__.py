"""Sums of marks along an index. This layer knows only arrays."""
