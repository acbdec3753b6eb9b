import json

import numpy as np
import pytest
from numpy.polynomial.legendre import legvander
from numpy.testing import assert_allclose
from scipy import stats

import lackoffit as lof
from helpers import quiet, rejection_rate
from lackoffit.procedures.check import evidence, indices

DEM, RANGE = lof.datasets.dem_gbp()[:500], lof.datasets.sp500_range()[:500]


def test_the_statistic_equals_its_definition():
    fit = lof.GARCH(1, 1, ar=1).fit(DEM)
    found = evidence.Evidence(fit)
    y, terms = DEM.to_numpy(), []
    assert_allclose(found.looks[0].ranks, 2 * (stats.rankdata(y)[:-1] - 0.5) / 500 - 1)
    for share, r, g in [(1, fit.marks, fit.gradient), (evidence.VARIANCE, fit.marks**2 - 1, fit.variance_gradient)]:
        blocks = [
            (look.weight, legvander(look.ranks, 1 if look.is_straight else 4)[:, 1:]) for look in found.looks[:-1]
        ]
        if share == 1:
            bend = np.abs(y[:-1] - np.median(y[1:-1])) / np.sqrt(fit.variance)
            weight, first = blocks[0]
            blocks[:1] = [(weight * (1 - evidence.BEND), first), (weight * evidence.BEND, bend[:, None])]
        for weight, v in blocks:
            corrected = r[:, None] * v - fit.influence @ (g.T @ v) / fit.nobs
            z = np.linalg.solve(np.linalg.cholesky(corrected.T @ corrected), corrected.sum(axis=0))
            spreads = np.sqrt(1 + evidence.SHAPES[:, : len(z)])
            ratios = np.prod(stats.norm.pdf(z, scale=spreads) / stats.norm.pdf(z), axis=1)
            terms.append((share * weight, evidence.SHARES @ ratios))
    weights, ratios = np.transpose(terms)
    assert lof.check(fit, n_resamples=1).statistic == pytest.approx(np.log(weights @ ratios / weights.sum()), abs=1e-8)


def test_every_index_is_known_before_its_observation():
    model, y = lof.GARCH(1, 0, ar=1), DEM.to_numpy().copy()
    fixed = model.fit(y).params.to_dict()
    before = model.fit(y, fixed=fixed)
    y[300] += 1
    after = model.fit(y, fixed=fixed)
    for old, new in zip(*(indices.looks(fit, fit.claimed_moments()) for fit in (before, after)), strict=True):
        if old.kind != "product":  # made of ranks, which any new value shifts a little
            assert_allclose(old.values[150:299], new.values[150:299], atol=1e-9)


@pytest.mark.parametrize("method", ["bootstrap", "normal"])
@pytest.mark.parametrize(
    ("model", "y"), [(lof.ACD(1, 1), RANGE.round(1)), (lof.GARCH(), DEM), (lof.AR(1), DEM)], ids=repr
)
def test_neither_the_units_nor_the_cores_matter(model, y, method):
    results = [
        lof.check(model.fit(y * scale), method=method, n_resamples=59, rng=0, workers=workers)
        for scale, workers in [(1, 1), (1e-6, 2), (1e6, 1)]
    ]
    assert np.ptp([result.pvalue for result in results]) < 1e-6
    assert np.ptp([result.statistic for result in results]) < 1e-5


def test_the_geyser():
    with quiet():
        result = lof.check(lof.ACD(1, 0).fit(lof.datasets.geyser()), n_resamples=199, rng=0)
    assert result.pvalue == 0.005
    assert (result.findings[0].moment, result.findings[0].along) == ("mean", "last value of waiting time")
    assert "LogACD" in result.findings[0].advice


def test_garch_has_too_little_variance_after_falls():
    result = lof.check(lof.GARCH(1, 1).fit(lof.datasets.sp500_returns()), rng=0)
    finding = result.findings[0]
    assert (finding.moment, finding.direction) == ("variance", "too low")
    assert "too little variance after falls" in finding.text
    assert "GJR" in str(result)
    assert json.loads(json.dumps(result.to_dict()))["findings"][0]["high"] == finding.high < 0
    assert len(result.plot()) == len(result.findings)


@pytest.mark.parametrize(
    ("fault", "moment", "along", "inside", "size"),
    [
        (lambda y, e, x, t: e + 0.4 * (y[t - 2] > 0.7), "mean", "2 steps back", 1.5, 0.3),
        (lambda y, e, x, t: e + 0.3 * (t > 4000), "mean", "time", 4500, 0.24),
        (
            lambda y, e, x, t: e + 0.2 * y[t - 12],
            "mean",
            "residual 12 steps back",
            1.5,
            0.2 * 1.3,
        ),  # 1.3 is the mean of the top quarter
        (lambda y, e, x, t: e * (1 + 0.3 * (x > 0.5)), "variance", "input x", 1.5, 0.4),
    ],
)
def test_a_planted_fault_is_located(fault, moment, along, inside, size):
    (errors, inputs), y = np.random.default_rng(0).normal(size=(2, 5000)), np.zeros(5000)
    for t in range(5000):
        y[t] = 0.2 * y[t - 1] + fault(y, errors[t], inputs[t], t)
    finding = lof.check(lof.AR(1).fit(y, inputs), rng=0).findings[0]
    assert (finding.moment, finding.direction) == (moment, "too low")
    assert along in finding.along
    assert finding.low < inside < finding.high
    assert finding.size == pytest.approx(size, abs=0.1)


def test_a_tiny_fault_in_a_long_series_is_called_small_and_a_right_model_has_no_findings():
    y = lof.AR(2).simulate([0, 0.3, 0.03], 100_000, rng=0)
    assert "small" in lof.check(lof.AR(1).fit(y), rng=0).findings[0].text
    right = lof.check(lof.AR(2).fit(y), rng=0)
    assert right.findings == ()
    assert len(right.plot()) == 2


@pytest.mark.parametrize(
    "make",
    [
        lambda: lof.LogACD(1, 1).fit(RANGE),
        lambda: lof.minimum_distance_fit(lof.ACD(1).fit(RANGE)),
        lambda: lof.ACD(1).fit(np.floor(RANGE)),
        lambda: lof.AR(0).fit(DEM),
        lambda: lof.AR(1).fit(np.c_[DEM, RANGE]),
        lambda: lof.AR(1).fit(DEM[:20]),
        lambda: lof.EGARCH().fit(DEM),
        lambda: lof.GARCH(1, 0).fit(DEM, fixed={"mu": 0, "omega": 0.2, "alpha1": 0.3}),
        lambda: lof.Diffusion("linear", 1.5).fit(lof.datasets.short_rate()),
        lambda: lof.STAR(2, delay=2).fit(np.log(lof.datasets.lynx())),
        lambda: lof.AR(1).fit(lof.AR(1).simulate([0, 1.03], 150, burn=0, rng=0)),
    ],
)
@pytest.mark.filterwarnings("ignore::lackoffit.LackOfFitWarning")
def test_it_runs_on_every_kind_of_fit(make):
    result = lof.check(make(), n_resamples=39, rng=0)
    assert 0 < result.pvalue <= 1
    assert "nan" not in json.dumps(result.to_dict(), allow_nan=False).lower().split()
    assert np.size(result.plot()) >= 2


@pytest.mark.parametrize(
    ("model", "theta", "law", "n"),
    [
        (lof.ACD(1), [0.2, 0.3], lof.laws.weibull(0.6), 300),
        pytest.param(lof.ACD(1), [1, 0], None, 300, marks=pytest.mark.slow),
        pytest.param(lof.ACD(1, 1), [0.1, 0.1, 0.8], lof.laws.weibull(0.6), 3100, marks=pytest.mark.slow),
        pytest.param(lof.GARCH(), [0, 0.1, 0.1, 0.8], lof.laws.standardized(stats.t(5)), 3100, marks=pytest.mark.slow),
        pytest.param(lof.AR(1), [0, 0.5], lof.laws.standardized(stats.expon()), 3100, marks=pytest.mark.slow),
    ],
    ids=["short", "boundary", "long ACD", "long GARCH", "long AR"],
)
@pytest.mark.filterwarnings("ignore::lackoffit.LackOfFitWarning")
def test_level(model, theta, law, n):
    def pvalue(rng):
        fit = model.fit(model.simulate(theta, n, errors=law, rng=rng))
        return lof.check(fit, n_resamples=19 if n < 3000 else 199, rng=rng, workers=1).pvalue

    assert 0.03 <= rejection_rate(pvalue, 1000) <= 0.07


def test_compare_gives_each_model_the_row_it_would_have_alone():
    table = lof.compare(
        RANGE, {"short": "acd(1,0)", "long": lof.ACD(1, 1)}, n_resamples=39, rng=np.random.default_rng(0)
    )
    alone = lof.check(lof.ACD(1, 1).fit(RANGE), n_resamples=39, rng=0)
    assert table.loc["long", ["parameters", "statistic", "pvalue"]].tolist() == [3, alone.statistic, alone.pvalue]
    with pytest.raises(lof.InputError, match=r"ACD\(1, 0\): .* negative"):
        lof.compare(DEM, ["acd(1)"])
