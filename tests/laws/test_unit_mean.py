import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import gamma

import lackoffit as lof

X = np.linspace(0.05, 6, 30)


# The densities and scales are those of section 3 of Koul and Perera.
def generalized_gamma_density(a, c):
    s = gamma(a) / gamma(a + 1 / c)
    return c / (s * gamma(a)) * (X / s) ** (a * c - 1) * np.exp(-((X / s) ** c))


def burr_density(a, b):
    s = b ** (1 + 1 / a) * gamma(1 + 1 / b) / (gamma(1 + 1 / a) * gamma(1 / b - 1 / a))
    return a / s * (X / s) ** (a - 1) * (1 + b * (X / s) ** a) ** (-1 - 1 / b)


@pytest.mark.parametrize(
    ("law", "density"),
    [
        (lof.laws.exponential(), np.exp(-X)),
        (lof.laws.gamma(2.5), 2.5**2.5 / gamma(2.5) * X**1.5 * np.exp(-2.5 * X)),
        (lof.laws.weibull(0.6), generalized_gamma_density(1, 0.6)),
        (lof.laws.generalized_gamma(3, 0.3), generalized_gamma_density(3, 0.3)),
        (lof.laws.burr(1.3, 0.4), burr_density(1.3, 0.4)),
    ],
)
def test_density_and_mean(law, density):
    assert_allclose(law.pdf(X), density, rtol=1e-10)
    assert law.rvs(200_000, random_state=0).mean() == pytest.approx(1, abs=4 * law.std() / np.sqrt(200_000))


@pytest.mark.parametrize(
    "make", [lambda: lof.laws.gamma(0), lambda: lof.laws.burr(1, 2), lambda: lof.laws.weibull(1e-3)]
)
def test_shapes_without_a_mean_are_refused(make):
    with pytest.raises(lof.InputError):
        make()
