import gc
import os
import sys

import pytest

os.environ.setdefault("LACKOFFIT_QUIET", "1")
os.environ.setdefault("MPLBACKEND", "Agg")
# The tests already run side by side; threads inside the linear algebra would only compete with them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)  # with so many libraries loaded, each search for cycles is slow


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
