"""The kernel tests of the conditional mean."""

from lackoffit.procedures.kernel.test import kernel_test

__all__ = ["kernel_test"]
