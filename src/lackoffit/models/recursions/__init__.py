"""The recursions that the families run, most of them compiled."""
