"""Run the benchmarks, or those named, and print a Markdown table: python -m benchmarks [transform ...]"""

import importlib
import sys

from benchmarks.timing import timed

GROUPS = [
    "transform",
    "acd",
    "minimum_distance",
    "kernel",
    "joint",
    "quadratic",
    "outside",
    "check",
    "everyday",
    "reading",
    "labs",
    "command",
]


def in_words(ratio: float) -> str:
    return f"{ratio:.2g} times as long" if ratio >= 1 else f"{1 / ratio:.3g} times faster"


print("| Job | Against | Ours | Theirs | Ratio | Target | Met | Median round |\n" + "| --- " * 8 + "|")
for group in sys.argv[1:] or GROUPS:
    for comparison in importlib.import_module(f"benchmarks.{group}").comparisons():
        ours, theirs, usual = timed(comparison)
        cells = [comparison.job, comparison.against, f"{ours:.3g} s", f"{theirs:.3g} s", in_words(ours / theirs)]
        met = "yes" if ours / theirs <= comparison.limit else "no" if theirs > comparison.above else "too quick to ask"
        cells += [in_words(comparison.limit), met, in_words(usual)]
        print("| " + " | ".join(cells) + " |", flush=True)
