"""The tests, one in each file, and the result that they all return."""
