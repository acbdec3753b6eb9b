"""Rerun the papers' tables and ours, and count the cells that agree with the printed ones."""

import argparse
import warnings
from pathlib import Path

from lackoffit._arguments import one_of, whole_number
from lackoffit._files import require_writable
from lackoffit.errors import InputError, ResamplingWarning


def describe(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add("tables", nargs="*", metavar="TABLE", help="such as kps-1, kp-2, glc-3 or check-level (default: all)")
    add("--list", action="store_true", help="name the tables and stop")
    add(
        "--out",
        type=Path,
        default=Path("tables"),
        metavar="FOLDER",
        help="for results and checkpoints (default: tables)",
    )
    add("--seed", type=int, default=0, help="the seed of every study (default: 0)")
    add("--replications", type=int, metavar="R", help="in place of each table's own number")
    add("--workers", type=int, default=-1, help="how many cores to use (default: all)")
    add("--cluster", metavar="ADDRESS", help="the address of a Dask scheduler")


def run(options: argparse.Namespace) -> None:
    """Run each table in turn. One that was interrupted resumes."""
    from lackoffit.studies import tables

    if options.list:
        print("\n".join(tables.names()))
        return
    chosen = [one_of("TABLE", name, tables.names()) for name in options.tables] or tables.names()
    whole_number("--seed", options.seed, 0)
    try:
        options.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot create {options.out}: {error.strerror}. Give --out another place.") from None
    for name in chosen:
        require_writable(options.out / f"{name}.json")
    settings = {name: getattr(options, name) for name in ("seed", "replications", "workers", "cluster")}
    for name in chosen:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ResamplingWarning)  # the count is printed below
            path = tables.reproduce(name, options.out, **settings)
        table = tables.load(name, options.out)
        compared, failed = table["z"].dropna(), table.groupby(["generator", "n"])["failed"].max().sum()
        agreement = f", {(compared.abs() <= 3).sum()} of {len(compared)} within three standard errors of the print"
        print(f"{path}: {len(table)} cells{agreement * bool(len(compared))}; {failed} failed replications.", flush=True)
