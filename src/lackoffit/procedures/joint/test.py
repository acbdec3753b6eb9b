"""The joint tests of mean and variance of Ghoudi, Laïb and Chaouch."""

from functools import partial
from typing import Any

import numpy as np

from lackoffit._arguments import number_between, one_of
from lackoffit._types import Array, Seed
from lackoffit.adapters import as_fit
from lackoffit.errors import InputError, UnsupportedError
from lackoffit.fitting.index import Index
from lackoffit.fitting.protocol import Sensitivity, TwoMoments
from lackoffit.inference.fits import NOTHING_LEFT, fit_notes
from lackoffit.inference.process import Process
from lackoffit.inference.resampling import Resampler, one_blas_thread
from lackoffit.inference.result import Outcome, Result
from lackoffit.laws import integrated_squared_brownian, sup_brownian
from lackoffit.laws.joint import LEADING, Pair
from lackoffit.laws.quadratic import QuadraticForm, two_squared_brownians
from lackoffit.laws.simulated import GaussianSupremum, Simulated
from lackoffit.procedures.joint import khmaladze
from lackoffit.processes.grid import quadrature
from lackoffit.processes.marked import Marked, Orthants, Sets
from lackoffit.processes.ordering import order_by

STATISTICS = ("sum", "mean", "variance", "max", "fisher")
NODES = 128
# Each statistic's value and its null law.
Calibrated = dict[str, tuple[float, Any]]


def joint_test(
    fit: Any,
    *,
    statistic: str = "sum",
    method: str = "multiplier",
    index: Any = None,
    studentize: bool | None = None,
    independent: bool = False,
    gradient: str = "observed",
    smoothing: float | None = None,
    n_resamples: int = 999,
    rng: Seed = None,
    workers: int = -1,
    progress: bool = True,
) -> Result:
    r"""Test a model's conditional mean and variance together.

    The marks are :math:`r^{(1)}_t = e_t` and :math:`r^{(2)}_t = e_t^2 - h_t`. Each has a marked process
    and a Cramér-von Mises statistic,

    .. math:: S_j = \int\Big\{\frac1{\sqrt n}\sum_t r^{(j)}_t\,1(z_t\le x)\Big\}^2dG_n(x), \qquad j = 1, 2.

    Chapters 9, 10 and 11 derive the three calibrations.

    Parameters
    ----------
    fit : Fit, or a fit that `as_fit` accepts
        A model with a variance. One fitted by least squares, such as `AR`, counts as constant variance.
        A vector series needs the multiplier method. Its marks are every error and every product of two,
        each scaled to count equally, and :math:`z_t\le x` must hold in every coordinate.
    statistic : {"sum", "mean", "variance", "max", "fisher"}
        S₁ and S₂ added, each over its expected value for known parameters; S₁ alone; S₂ alone; the larger
        of the two scaled values; or −2(ln p₁ + ln p₂). ``result.statistics`` holds all five.
    method : {"multiplier", "imhof", "khmaladze"}
        Normal multipliers; the estimated limit law on a grid; or the martingale transform of each process,
        whose statistics have one law for every model. None of them refits the model.
    index : optional
        What to sort the marks by, in any form that `Fit.index` reads. The default is the last value.
    studentize : bool, optional
        Use the marks :math:`\eta_t` and :math:`\eta_t^2-1`, so that turbulent spells do not outweigh calm
        ones. The default is False, as in the paper, except for the transform with the observed gradient.
    independent : bool
        Treat S₁ and S₂ as independent wherever the paper does. That needs errors with a zero third
        moment, and even then estimation can link the two. By default their joint law is estimated.
    gradient : {"observed", "smoothed"}
        For the transform. "observed" needs no smoothing, and assumes that the kurtosis of the errors is
        constant. "smoothed" is the paper's form, with a Gaussian kernel; its level depends on the bandwidth.
        Either loses most of its power against an asymmetric GARCH variance if the mean is estimated.
    smoothing : float, optional
        That kernel's bandwidth, in standard deviations of the index. The default is 1.06·n^(−1/5).
    n_resamples, rng, workers, progress
        As in `minimum_distance_test`.

    Returns
    -------
    Result
        Its processes are those of the mean and the variance, each with its own simultaneous band.

    Examples
    --------
    >>> import lackoffit as lof
    >>> rate = lof.datasets.short_rate()["1964-07":"1989-04"]
    >>> result = lof.joint_test(lof.Diffusion("linear", 0.5).fit(rate), method="imhof")
    >>> round(result.statistics["mean"].pvalue, 1), result.statistics["variance"].pvalue < 0.001
    (0.5, True)
    """
    fit = as_fit(fit)
    one_of("statistic", statistic, STATISTICS)
    one_of("method", method, ("multiplier", "imhof", "khmaladze"))
    smooth = one_of("gradient", gradient, ("observed", "smoothed")) == "smoothed"
    if (smooth and method != "khmaladze") or (smoothing is not None and not smooth):
        raise InputError("smoothing needs gradient='smoothed', and that needs method='khmaladze'.")
    resampler = Resampler(n_resamples, rng, workers, progress)
    # The transform removes whatever lies along the gradient; the other two methods need it gone beforehand.
    moments = (fit if method == "khmaladze" else fit.projected()).two_moments()
    vector = fit.sample.y.ndim > 1
    if vector and method != "multiplier":
        raise UnsupportedError(f"method={method!r} takes a scalar series. For a vector use method='multiplier'.")
    studentize = method == "khmaladze" and not smooth if studentize is None else bool(studentize)
    if studentize:
        moments = moments._replace(scale=np.ones(moments.scale.shape))

    if vector and index is None:
        along = Index(fit.regressors(1).values, "last values of every series")
    else:
        along = fit.index(1 if index is None else index)
    if not np.ptp(along.values):
        raise InputError(f"The index ({along.label}) is constant, so nothing is left to test. Choose another.")
    details: dict[str, Any] = {"index": along.label, "marks": "studentised" if studentize else "raw"}
    if method == "khmaladze":
        if smooth:
            default = 1.06 * len(along.values) ** -0.2
            details["smoothing"] = default if smoothing is None else number_between("smoothing", smoothing, 0)
        moments = moments._replace(gradient=fit.centred(moments.gradient))  # as in transform_test
        calibrated, processes = _khmaladze(moments, along, details.get("smoothing"), independent)
        calibration = f"Khmaladze's transform, {gradient} gradient"
    else:
        marked = _marked(moments, along)
        if method == "imhof":
            with one_blas_thread():
                calibrated, calibration = _imhof(marked, independent), "estimated limit law, by inversion"
        else:
            calibrated = _multiplier(marked, moments, resampler, independent)
            calibration = f"multiplier bootstrap, {n_resamples:,} draws"
        processes = _pictures(fit, moments, along, marked)

    outcomes = {
        name: Outcome(float(calibrated[name][0]), calibrated[name][1].sf(calibrated[name][0])) for name in STATISTICS
    }
    moment = statistic if statistic in ("mean", "variance") else "mean and variance"
    return Result(
        name=f"Joint test of mean and variance ({statistic})",
        statistic=outcomes[statistic].statistic,
        pvalue=outcomes[statistic].pvalue,
        hypothesis=f"{fit.model} gives the conditional {moment} of {', '.join(fit.sample.names)}.",
        nobs=len(along.values),
        calibration=calibration + ", the two parts taken as independent" * bool(independent),
        law=calibrated[statistic][1],
        processes=processes,
        fit=fit,
        statistics=outcomes,
        details=details,
        notes=(*fit_notes(fit), *_cautions(moments, outcomes, method, independent, n_resamples)),
        poolable=(statistic, method) != ("fisher", "multiplier"),
    )


def _cautions(
    moments: TwoMoments, outcomes: dict[str, Outcome], method: str, independent: bool, draws: int
) -> list[str]:
    notes, squares = [], np.sort((moments.marks[:, -1] * moments.scale[:, -1]) ** 2)
    if len(squares) >= 100 and (share := squares[-2:].sum() / squares.sum()) > 0.8:
        notes.append(
            f"Two observations carry {share:.0%} of the variance marks' squares, so that test has little power."
        )
    if method == "khmaladze" and outcomes["variance"].pvalue < 0.01:
        notes.append(
            "The transform of the mean relies on the variance, which is rejected. Distrust the mean's p-value."
        )
    if method == "multiplier" and independent and draws < 199:
        notes.append("With so few draws one small p-value cannot make Fisher's statistic large. Raise n_resamples.")
    return notes


def _marked(moments: TwoMoments, along: Index) -> Marked:
    sets: Sets = order_by(along.values) if along.values.ndim == 1 else Orthants(along.values)
    marks, gradient = moments.marks * moments.scale, moments.gradient * moments.scale[:, :, None]
    return Marked(along.rows(marks), along.rows(gradient), moments.influence, sets)


def _multiplier(marked: Marked, moments: TwoMoments, resampler: Resampler, independent: bool) -> Calibrated:
    draws = resampler.run(partial(_draw, marked), len(marked.influence), threads=True).values
    if np.any(draws.max(axis=0) < 1e-9 * marked.expected):
        raise InputError(NOTHING_LEFT)
    # Row 0 is the data. It is treated as one more draw, so that every p-value is exactly of the (1 + k)/(1 + B) kind.
    values = np.vstack([marked.statistics, draws])
    is_mean = np.array([len(series) == 1 for series in moments.series])
    scaled = np.array([(values / marked.expected)[:, part].mean(axis=1) for part in (is_mean, ~is_mean)])
    mean, variance = values.T if len(is_mean) == 2 else scaled
    pvalues = [1 - np.searchsorted(np.sort(column), column) / len(column) for column in (mean, variance)]
    columns = scaled.sum(axis=0), mean, variance, scaled.max(axis=0), -2 * np.log(pvalues).sum(axis=0).round(12)
    calibrated: Calibrated = {name: (c[0], Simulated(c[1:])) for name, c in zip(STATISTICS, columns, strict=True)}
    if independent:
        calibrated["fisher"] = calibrated["fisher"][0], QuadraticForm(1.0, 4)
    return calibrated


def _draw(marked: Marked, rng: np.random.Generator, count: int) -> Array:
    return marked.multiplied(rng.standard_normal((count, len(marked.influence))))


def _imhof(marked: Marked, independent: bool) -> Calibrated:
    """Deheuvels and Martynov's route: a quadrature rule turns each integral into a quadratic form."""
    grid = quadrature(marked.sets, NODES)  # type: ignore[arg-type]
    root = np.sqrt(grid.mass / marked.expected[:, None])
    covariance = root[:, :, None, None] * marked.covariance(grid.nodes) * root
    laws, leading = [], []
    for part in range(2):
        values, vectors = np.linalg.eigh(covariance[part, :, part])
        if values[-1] < 1e-9:
            raise InputError(NOTHING_LEFT)
        # The draws behind the maximum and Fisher's law depend on the signs, which rounding could otherwise flip.
        vectors *= np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(len(values))])
        kept = np.flatnonzero(values > 1e-12 * values[-1])[::-1]
        laws.append(QuadraticForm(values[kept]))
        leading.append((vectors[:, kept] / np.sqrt(values[kept]))[:, :LEADING])
    pair = Pair(laws[0], laws[1], leading[0].T @ covariance[0, :, 1] @ leading[1])
    total = pair.total  # for the sum the paper, too, uses the joint law
    if independent:
        pair = Pair(laws[0], laws[1], np.zeros((1, 1)))
    calibrated = combined(marked.statistics / marked.expected, pair, total)
    for name, value, law, size in zip(("mean", "variance"), marked.statistics, laws, marked.expected, strict=True):
        calibrated[name] = value, QuadraticForm(law.weights * size)
    return calibrated


def _khmaladze(
    moments: TwoMoments, along: Index, smoothing: float | None, independent: bool
) -> tuple[Calibrated, tuple[Process, ...]]:
    ordering, parts = order_by(along.values), []
    for part in range(2):
        marks, gradient, scale = (along.rows(a)[:, part] for a in (moments.marks, moments.gradient, moments.scale))
        if smoothing is None:
            parts.append(khmaladze.observed(marks, gradient, scale, ordering))
        else:
            points = (along.values - along.values.mean()) / (smoothing * along.values.std())
            parts.append(khmaladze.smoothed(marks * scale, gradient * scale[:, None], points, ordering))
    values = np.array([part.statistic for part in parts])
    correlation = np.zeros((1, 1)) if independent else khmaladze.correlation(*parts)
    pair = Pair(integrated_squared_brownian, integrated_squared_brownian, correlation)
    processes = tuple(
        Process(ordering.values, part.path, along.label, f"transformed {name} process", sup_brownian)
        for name, part in zip(("mean", "variance"), parts, strict=True)
    )
    return combined(values, pair, two_squared_brownians if independent else pair.total), processes


def combined(values: Array, pair: Pair, total: QuadraticForm) -> Calibrated:
    """The five statistics, from those of the mean and the variance, their joint law and the law of their sum."""
    fisher = -2 * (pair.first.logsf(values[0]) + pair.second.logsf(values[1]))
    return {
        "sum": (values.sum(), total),
        "mean": (values[0], pair.first),
        "variance": (values[1], pair.second),
        "max": (values.max(), pair.maximum),
        "fisher": (fisher, pair.fisher),
    }


def _pictures(fit: Sensitivity, moments: TwoMoments, along: Index, marked: Marked) -> tuple[Process, ...]:
    """Each process with its band. A vector's are drawn for each series along its own last value."""
    processes = []
    for part, series in enumerate(moments.series):
        if len(set(series)) > 1:
            continue
        index, one = along, Marked(marked.marks[:, [part]], marked.gradient[:, [part]], marked.influence, marked.sets)
        if along.values.ndim > 1:
            index = Index(along.values[:, series[0]], fit.regressors(1).labels[series[0]])
            one = Marked(one.marks, one.gradient, one.influence, order_by(index.values))
        ordering: Any = one.sets
        grid = quadrature(ordering, NODES)
        law = GaussianSupremum(partial(_covariance, one, grid.nodes), grid.margin(float(np.mean(one.marks**2))))
        label = f"{'mean' if len(series) == 1 else 'variance'} process"
        label += f" of {fit.sample.names[series[0]]}" * (len(moments.series) > 2)
        processes.append(Process(ordering.values, one.paths[:, 0], index.label, label, law))
    return tuple(processes)


def _covariance(process: Marked, nodes: Array) -> Array:
    return process.covariance(nodes)[0, :, 0]
