"""What a fit tells its user: its problems, and its summary."""

from collections.abc import Sequence

import numpy as np

from lackoffit._card import Card
from lackoffit.errors import (
    BoundaryWarning,
    ConvergenceWarning,
    IdentificationWarning,
    InputError,
    LackOfFitWarning,
    StationarityWarning,
)
from lackoffit.fitting.estimate import Estimate
from lackoffit.fitting.linear_algebra import inverse
from lackoffit.fitting.protocol import Problems


def problems_of(fit: Estimate) -> Problems:
    """Each message with its warning class. A fit with no errors at all is refused."""
    if np.any(np.abs(fit.observed - fit.fitted).max(axis=0) <= 1e-7 * np.ptp(fit.sample.y, axis=0)):
        raise InputError(
            f"{fit.model} reproduces the series exactly, so there are no errors to test. Check that "
            "the series is data, and not a counter, a constant or a formula."
        )
    found: list[tuple[str, type[LackOfFitWarning]]] = []
    if not fit.converged:
        message = "The search for the estimate did not converge. Try another start, or a smaller model."
        found.append((message, ConvergenceWarning))
    if names := fit.parameters.named(fit.on_boundary):
        values = fit.theta[fit.on_boundary]
        edge = ", ".join(f"{name} = {value:.3g}" for name, value in zip(names, values, strict=True))
        message = (
            f"On the boundary of the allowed range: {edge}. Standard errors are only a rough guide there. "
            "Drop the term, or use a model that lets it go further."
        )
        found.append((message, BoundaryWarning))
    elif (unknown := inverse(fit.information)[1]).any():
        tied = ", ".join(np.array(fit.parameters.named(fit.parameters.free))[unknown])
        message = f"The data do not identify {tied}. Remove a parameter, or hold one with fixed=."
        found.append((message, IdentificationWarning))
    if (persistence := fit.model.persistence(fit.theta)) is not None and persistence >= 1:
        message = (
            f"The fitted persistence is {persistence:.4g}, so the model has no finite long-run level, and "
            "the tests assume a stationary series. Look for a trend or a break, and remove it."
        )
        found.append((message, StationarityWarning))
    return tuple(found)


def summary_of(fit: Estimate, kinds: Sequence[str]) -> Card:
    """The estimates, with these kinds of standard error."""
    facts = [
        ("Estimator", fit.estimator),
        ("Observations", f"{fit.nobs:,}"),
        ("Log-likelihood", f"{fit.loglik:.4f}"),
        ("Converged", "yes" if fit.converged else "no"),
    ]
    errors = {kind: fit.standard_errors(kind).to_numpy() for kind in kinds}
    table = [["", "estimate", *(f"s.e. ({kind})" for kind in errors)]]
    for j, name in enumerate(fit.parameters.names):
        cells = [f"{e[j]:.4g}" if fit.parameters.free[j] else "held" for e in errors.values()]
        table.append([name, f"{fit.theta[j]:.6g}", *cells])
    notes = [*fit.remarks, *(message for message, _ in fit.problems)]
    if any(fit.sample.trimmed):
        front, back = fit.sample.trimmed
        notes.append(f"Missing values were trimmed: {front} at the start and {back} at the end.")
    return Card.of(f"{fit.model} fitted to {', '.join(fit.sample.names)}", facts, table, notes)
