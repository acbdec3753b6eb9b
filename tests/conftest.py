import os

os.environ.setdefault("LACKOFFIT_QUIET", "1")
os.environ.setdefault("MPLBACKEND", "Agg")
# The tests already run side by side; threads inside the linear algebra would only compete with them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
