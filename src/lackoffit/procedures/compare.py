"""Fit and check several models of one series."""

import copy
from collections.abc import Mapping
from typing import Any

import pandas as pd

from lackoffit.errors import InputError
from lackoffit.models import Model, parse_model
from lackoffit.procedures.check import check


def compare(y: Any, models: Any, exog: Any = None, **options: Any) -> pd.DataFrame:
    """Fit each model to the series, run `check` on it, and collect the results in a table.

    A p-value says whether a model is wrong, not how far it is from the truth. Read it beside the finding.
    Chapter 13 uses the function.

    Parameters
    ----------
    y, exog
        As in `Model.fit`.
    models : list or dict
        Models, or strings that `parse_model` reads. The keys of a dict name the rows.
    **options
        Passed to `check`. Each model gets the same seed, so a row does not depend on the others.

    Returns
    -------
    pandas.DataFrame
        One row for each model: the number of estimated `parameters`, `nobs`, `loglik`, `statistic`, `pvalue`
        and the main `finding`. Log-likelihoods can be compared only within a family and at equal `nobs`.

    Examples
    --------
    >>> import lackoffit as lof
    >>> lof.compare(lof.datasets.sp500_range(), ["acd(1,0)", lof.ACD(1, 1)], rng=0)["parameters"].to_dict()
    {'ACD(1, 0)': 2, 'ACD(1, 1)': 3}
    """
    given = models.values() if isinstance(models, Mapping) else models if isinstance(models, list | tuple) else [models]
    built = [parse_model(model) if isinstance(model, str) else model for model in given]
    if not built or not all(isinstance(model, Model) for model in built):
        raise InputError("models must be a list of unfitted models or strings, such as [lof.ACD(1, 1), 'acd(2,0)'].")
    names, rows = list(models) if isinstance(models, Mapping) else list(map(repr, built)), []
    for name, model in zip(names, built, strict=True):
        try:
            result = check(model.fit(y, exog), **copy.deepcopy(options))
        except InputError as error:
            raise type(error)(f"{name}: {error}") from None
        fit, finding = result.fit, result.findings[0].text if result.findings else "No fault was found."
        rows.append([int(fit.parameters.free.sum()), fit.nobs, fit.loglik, result.statistic, result.pvalue, finding])
    columns = ["parameters", "nobs", "loglik", "statistic", "pvalue", "finding"]
    return pd.DataFrame(rows, pd.Index(names, name="model"), columns)
