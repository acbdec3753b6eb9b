"""Open a bundled series, for `datasets` and for the studies that rerun a paper's example."""

from importlib import resources

import pandas as pd


def bundled(name: str) -> pd.DataFrame:
    """The table of that name in `data/series`."""
    with resources.files("lackoffit").joinpath("data", "series", f"{name}.csv").open(encoding="utf-8") as file:
        table = pd.read_csv(file, index_col=0).astype(float)
    if table.index.name == "date":
        table.index = pd.to_datetime(table.index)
    return table
