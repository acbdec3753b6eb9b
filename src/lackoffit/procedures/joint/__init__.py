"""The joint tests of mean and variance."""

from lackoffit.procedures.joint.test import joint_test

__all__ = ["joint_test"]
