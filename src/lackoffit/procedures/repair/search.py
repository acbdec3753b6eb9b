"""Check, change, refit, and check again."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lackoffit._arguments import generator, number_between, whole_number
from lackoffit._types import Seed
from lackoffit.adapters import as_fit
from lackoffit.errors import InputError, StationarityWarning, UnsupportedError
from lackoffit.fitting.protocol import Sensitivity
from lackoffit.inference.resampling import Resampler
from lackoffit.inference.result import Result
from lackoffit.procedures.check.test import FEWEST, Examination, examine
from lackoffit.procedures.repair import terms
from lackoffit.procedures.repair.changes import Form, changes
from lackoffit.procedures.repair.criterion import bics
from lackoffit.procedures.repair.dialects import Dialect, dialect_of
from lackoffit.procedures.repair.outcome import Repair
from lackoffit.procedures.repair.terms import Series

SEARCHED = (
    "The last p-value follows a search: the model was changed until the check stopped objecting, so it is too "
    "kind. For one that does not, hold out the end of the series (holdout=0.3, or --holdout 0.3)."
)
# A candidate must keep this share of the predictions.
KEPT = 2 / 3
# And lower the BIC by this much, which is the least difference that is worth a mention.
GAIN = 2.0


class Step(NamedTuple):
    """A model of the search: as its package returned it, and as the tests take it."""

    form: Form
    theirs: Any
    fit: Sensitivity
    change: str = ""
    reason: str = ""

    @property
    def parameters(self) -> int:
        """What was estimated, with each date, threshold and period that was read from the data."""
        count = self.fit.claimed_moments().gradient.shape[2] if self.fit is self.theirs else len(self.theirs.params)
        return count + self.form.searched


def repair(
    fit: Any,
    *,
    n_resamples: int = 999,
    rng: Seed = None,
    holdout: float | None = None,
    max_steps: int = 6,
    moments: str = "auto",
    period: Any = None,
    workers: int = -1,
    progress: bool = True,
) -> Repair:
    """Change a model as the findings of `check` suggest, until it passes or nothing helps.

    Each step turns the leading finding into candidates: more or seasonal lags, calendar dummies or waves, a
    threshold, a break, an asymmetric or a richer variance. It fits them all, keeps the one with the least BIC if that
    is at least 2 below the present model's, and checks again. If none is, it tries the next finding. Chapter 12
    teaches it.

    The AR, TAR, STAR, ExpAR, ARMA, GARCH and ACD families are repaired here. Fits of arch's `arch_model`, and of
    statsmodels' `ARIMA`, `SARIMAX` and `AutoReg`, are tested as they stand and refitted by their own package. Any
    other fit is checked once, and the notes give the change to try.

    Parameters
    ----------
    fit : Fit, or a fit that `as_fit` accepts
    holdout : float, optional
        A share of the series, at its end, that the search does not see. The last model is then fitted to that part
        alone and checked there, which gives a p-value that follows no search.
    max_steps : int
        The most changes to make.
    n_resamples, rng, moments, period, workers, progress
        As in `check`.

    Returns
    -------
    Repair
        Its `fit` is the last model, `steps` the table of changes, `passed` the verdict, and `code` the Python for it.

    Examples
    --------
    >>> import lackoffit as lof
    >>> repaired = lof.repair(lof.AR(0).fit(lof.datasets.nile()), n_resamples=199, rng=0)
    >>> repaired.passed, repaired.steps["change"].iloc[-1]
    (True, 'add a shift after 1898')
    """
    whole_number("n_resamples, for a check to be able to reject at 5 %,", n_resamples, FEWEST)
    max_steps, resampler = (
        whole_number("max_steps", max_steps, 1),
        Resampler(n_resamples, generator(rng), workers, progress),
    )
    share = None if holdout is None else number_between("holdout, a share of the series,", holdout, 0, 1)

    def checked(each: Sensitivity) -> Examination:
        return examine(each, "auto", moments, period, resampler)

    first = as_fit(fit, refit=False)
    if (dialect := dialect_of(fit, first)) is None:
        if share is not None:
            raise UnsupportedError(
                f"{first.model} cannot be built anew here, so there is no search. Leave holdout out."
            )
        return _advice_only(fit, checked(first)[0])
    data, start = dialect.data, Step(dialect.form, fit, first)
    cut = len(data.t) if share is None else round((1 - share) * len(data.t))
    if share is not None:
        _fitted_to_part(dialect, dialect.form, data.part(slice(cut, None)))  # refuses a part that is too short
        start = _fitted_to_part(dialect, dialect.form, data.part(slice(cut)))
    steps, results, stop = _search(dialect, data.part(slice(cut)), start, checked, max_steps)
    last, notes, held_out = steps[-1], [stop], None
    if share is None:
        notes += [SEARCHED] * (len(steps) > 1)
    else:
        held_out = checked(_fitted_to_part(dialect, last.form, data.part(slice(cut, None))).fit)[0]
        last = _fitted(dialect, last.form, data)
        notes.append(
            f"The p-values above follow a search on the first {cut:,} values. On the last {len(data.t) - cut:,}, which "
            f"the search never saw, the last model was fitted again, and has p = {held_out.pvalue:.2g}."
        )
    passed = all(each.pvalue > 0.05 for each in (results[-1], held_out) if each)
    return Repair(
        last.theirs, _table(steps, results), passed, _code(dialect, last.form), results[-1], held_out, tuple(notes)
    )


def _search(
    dialect: Dialect, data: Series, start: Step, checked: Callable[[Sensitivity], Examination], max_steps: int
) -> tuple[list[Step], list[Result], str]:
    steps, (result, faults) = [start], checked(start.fit)
    results = [result]
    while result.pvalue <= 0.05:
        if result.details.get("pvalue_without_outliers", 0) > 0.05:
            return steps, results, f"{result.verdict} Check those data before you change the model."
        if len(steps) > max_steps:
            changes = f"{max_steps} change" + "s" * (max_steps != 1)
            return steps, results, f"The search stopped after {changes}. {_what_is_left(result)}"
        for step in _improvements(dialect, data, steps, (result, faults)):
            try:
                result, faults = checked(step.fit)
            except InputError:  # its bootstrap breaks down
                continue
            steps, results = [*steps, step], [*results, result]
            break
        else:
            return steps, results, f"No change that was tried lowers the BIC. {_what_is_left(result)}"
    if len(steps) == 1:
        return steps, results, f"{result.verdict} It was left as it is."
    return steps, results, result.verdict.replace(str(result.fit.model), "The last model", 1)


def _improvements(dialect: Dialect, data: Series, steps: Sequence[Step], found: Examination) -> Iterator[Step]:
    """For each finding in turn, the candidates that beat the present model, the best first."""
    now, seen = steps[-1], {step.form for step in steps}
    for finding, fault in zip(found[0].findings, found[1], strict=True):
        candidates = []
        for change, form in changes(now.form, fault, now.fit, data):
            if form not in seen and (step := _candidate(dialect, form, data, now)):
                candidates.append(step._replace(change=change, reason=finding.text))
            seen.add(form)
        scores = bics([each.fit for each in (*candidates, now)], [each.parameters for each in (*candidates, now)])
        yield from (candidates[j] for j in np.argsort(scores[:-1], kind="stable") if scores[j] < scores[-1] - GAIN)


def _candidate(dialect: Dialect, form: Form, data: Series, now: Step) -> Step | None:
    """None if the package has no such model, or its fit fails, or is explosive where the present one is not."""
    try:
        step = _fitted(dialect, form, data) if dialect.code(form) else None
    except (ValueError, np.linalg.LinAlgError):
        return None
    if step is None or not getattr(step.fit, "converged", True) or step.fit.nobs < KEPT * now.fit.nobs:
        return None
    explodes, exploded = (any(kind is StationarityWarning for _, kind in each.fit.problems) for each in (step, now))
    return None if explodes > exploded else step


def _fitted(dialect: Dialect, form: Form, data: Series) -> Step:
    with warnings.catch_warnings(record=True):  # the notes of each check repeat what matters
        warnings.simplefilter("ignore")
        theirs = dialect.fit(form, data)
        return Step(form, theirs, as_fit(theirs, refit=False))


def _fitted_to_part(dialect: Dialect, form: Form, part: Series) -> Step:
    """An input that is constant on this part, as a step before it is, goes into the constant."""
    kept = tuple(term for term in form.inputs if np.ptp(np.asarray(term.values(part), dtype=float)))
    if form.on is not None and form.on not in (term.name for term in kept):
        form = replace(form, regimes="", on=None)
    try:
        return _fitted(dialect, replace(form, inputs=kept), part)
    except (ValueError, np.linalg.LinAlgError) as error:
        raise InputError(
            f"holdout leaves a part of {len(part.t)} values, which cannot be fitted. Change it. {error}"
        ) from None


def _what_is_left(result: Result) -> str:
    return "".join(f"{finding.text} {finding.advice}" for finding in result.findings[:1])


def _advice_only(given: Any, result: Result) -> Repair:
    note = f"{result.verdict} It was left as it is."
    if result.pvalue <= 0.05:
        note = f"{result.fit.model} cannot be built anew here, so nothing was changed. {_what_is_left(result)}"
    table = _table([Step(Form(), result.fit, result.fit)], [result])
    return Repair(given, table, result.pvalue > 0.05, "", result, None, (note,))


def _table(steps: Sequence[Step], results: Sequence[Result]) -> pd.DataFrame:
    counts = [step.parameters for step in steps]
    columns = {
        "model": [str(step.fit.model) + _inputs_in_words(step.form) for step in steps],
        "change": [step.change for step in steps],
        "reason": [step.reason for step in steps],
        "parameters": counts,
        "bic": bics([step.fit for step in steps], counts),
        "pvalue": [result.pvalue for result in results],
    }
    return pd.DataFrame(columns).rename_axis("step")


def _inputs_in_words(form: Form) -> str:
    count = sum(not term.in_variance and term.name != form.on for term in form.inputs)
    return f" with {count} input{'s' * (count > 1)}" * bool(count)


def _code(dialect: Dialect, form: Form) -> str:
    labels = dialect.data.y.index
    is_labelled = not labels.equals(pd.RangeIndex(len(labels)))
    imports = ["import numpy as np", "import pandas as pd"] * bool(form.inputs)
    return "\n".join(
        [*imports, dialect.imports, "", *terms.frame_code(form.inputs, is_labelled), f"fit = {dialect.code(form)}"]
    )
