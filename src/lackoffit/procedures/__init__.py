"""The tests, each in one file or folder."""
