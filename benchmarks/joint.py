"""The GARCH fit against arch, and the multiplier bootstrap against the drawing of its multipliers."""

from collections.abc import Iterator

import numpy as np
from arch import arch_model

import lackoffit as lof
from benchmarks.timing import Comparison


def comparisons() -> Iterator[Comparison]:
    returns = lof.datasets.sp500_returns()
    fit = lof.GARCH(1, 1).fit(returns)
    # A faster fit counts only if it is as good: compare the two estimates under one start of the recursion.
    theirs = lof.GARCH(1, 1).fit(returns, fixed=dict(zip(fit.params.index, arch_fit(returns), strict=True)))
    if fit.loglik < theirs.loglik:
        raise SystemExit(f"Our log-likelihood, {fit.loglik}, is below that at arch's estimate, {theirs.loglik}.")
    yield Comparison(
        "GARCH(1, 1) fit, S&P 500 returns",
        "`arch`",
        lambda: lof.GARCH(1, 1).fit(returns),
        lambda: arch_fit(returns),
        limit=1 / 10,
        rounds=25,
    )
    short = lof.GARCH(1, 1).fit(returns[:5000])
    yield Comparison(
        "Multiplier bootstrap, n = 5,000, 999 draws",
        "drawing as many normal variables",
        lambda: lof.joint_test(short, rng=0),
        lambda: np.random.default_rng(0).standard_normal((999, 5000)),
        limit=1.5,
    )


def arch_fit(returns: object) -> np.ndarray:
    return arch_model(returns).fit(disp="off").params.to_numpy()
