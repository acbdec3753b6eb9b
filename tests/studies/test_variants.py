import numpy as np
import pytest
from scipy import stats

import lackoffit as lof
from lackoffit.studies import designs, generators, variants


def literal_on_ranks(w, slope, z):
    """GLC's transform after their (3.4), with g and the steps of K smoothed along the ranks."""
    n, ranks = len(z), stats.rankdata(z)
    kernel = stats.norm.pdf((ranks[:, None] - ranks) / (1.06 * n**-0.2 * ranks.std()))
    steps = kernel @ w**2 / kernel.sum(axis=1)
    g = kernel @ slope / (kernel @ w**2)[:, None]
    removed = np.empty(n)
    for t in range(n):
        tail = z >= z[t]
        gram = (g[tail].T * steps[tail]) @ g[tail]
        removed[t] = g[t] @ np.linalg.pinv(gram, 1e-14) @ (g[tail].T @ w[tail]) * steps[t]
    path = np.array([(w - removed)[z <= x].sum() for x in z])
    return path**2 @ w**2 / (w @ w) ** 2


def test_the_transform_on_ranks_is_its_formula():
    y = lof.ACD(1).simulate([1, 0.5], 120, rng=0)
    fit = lof.Diffusion("linear", 0.5).fit(y)
    ours, errors = variants.transform_on_ranks(fit), fit.observed - fit.fitted
    mean = literal_on_ranks(errors, np.column_stack([np.ones(119), y[:-1]]), y[:-1])
    variance = literal_on_ranks(errors**2 - fit.variance, y[:-1, None], y[:-1])
    assert [ours[name].statistic for name in ("mean", "variance", "sum", "max")] == pytest.approx(
        [mean, variance, mean + variance, max(mean, variance)], rel=1e-5
    )


def test_the_constant_stays_within_its_bound_and_keeps_its_influence():
    y = designs.GARCH_ALTERNATIVES["A3"](300, np.random.default_rng(0))
    y += 1e-4 - y.mean()
    fit = variants.bounded_constant(y)
    assert abs(lof.GARCH(1, 1, ar=1).fit(y).theta[0]) > abs(fit.theta[0]) == pytest.approx(1e-3)
    assert variants.WithHessian.of(fit).influence[:, 0].std() > 0.1


def test_a_path_that_reaches_zero_is_drawn_again():
    paths = iter([np.array([1.0, -1, 2]), np.array([1.0, 3, 2])])
    assert generators.positive_only(lambda n, rng: next(paths))(2, None).tolist() == [1, 3, 2]
