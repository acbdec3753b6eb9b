"""The minimum-distance estimator, and its test."""

from lackoffit.procedures.minimum_distance.test import minimum_distance_test

__all__ = ["minimum_distance_test"]
