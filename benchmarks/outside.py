"""Another package's fit as it stands, against our own fit of the same series."""

from collections.abc import Iterator

from arch import arch_model

import lackoffit as lof
from benchmarks.timing import Comparison


def comparisons() -> Iterator[Comparison]:
    returns = lof.datasets.sp500_returns()
    theirs, ours = arch_model(returns, dist="t").fit(disp="off"), lof.GARCH(1, 1).fit(returns)
    yield Comparison(
        "`check` of `arch`'s GARCH-t fit as it stands, 5,030 returns",
        '`check(method="normal")` of our own fit',
        lambda: lof.check(lof.as_fit(theirs, refit=False), rng=0),
        lambda: lof.check(ours, method="normal", rng=0),
        limit=3,
        rounds=15,
    )
