import itertools
import json
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lackoffit as lof
from helpers import ROOT, is_uniform, quiet, rejection_rate
from lackoffit.procedures.check import LOOKS, evidence
from lackoffit.procedures.check.cycles import Spectrum, log_ratio
from lackoffit.procedures.check.instruments import written

DEM, RANGE = lof.datasets.dem_gbp()[:500], lof.datasets.sp500_range()[:500]


@pytest.fixture(scope="module")
def recipe():
    """The book's slow transcription of the statistic."""
    chapter = (ROOT / "book" / "appendix" / "check.md").read_text(encoding="utf-8")
    names = {"np": np, "pd": pd, "stats": stats, "legendre": np.polynomial.legendre, "lof": lof, "LOOKS": LOOKS}
    names["itertools"], section = itertools, chapter.partition("## The recipe in NumPy")[2].partition("\n## ")[0]
    for function in re.findall(r"^def .*?(?=^\S)", section, re.DOTALL | re.MULTILINE):
        exec(function, names)
    return names


@pytest.mark.parametrize(
    "make",
    [
        lambda: lof.GARCH(1, 1, ar=1).fit(DEM.to_numpy() + 5),
        lambda: lof.AR(1).fit(DEM.to_numpy()[:61]),
        lambda: lof.AR([1, 7], constant=False).fit(np.tile(RANGE.to_numpy(), 2)[:700] - 1.5),
        lambda: lof.AR(1).fit(np.random.default_rng(0).poisson(0.15, 300)),
        lambda: lof.ACD(1, 1).fit(RANGE.to_numpy().round(1)),
        lambda: lof.ACD(1).fit(RANGE.to_numpy(), fixed={"omega": 1.0}),
    ],
)
@pytest.mark.filterwarnings("ignore::lackoffit.LackOfFitWarning")
def test_the_statistic_equals_its_definition(recipe, make):
    literal = recipe["log_average"](recipe["choices"](make()))
    assert lof.check(make(), n_resamples=1).statistic == pytest.approx(literal, abs=1e-7)


def test_the_components_of_a_dated_vector_series_with_an_input_equal_their_definition(recipe):
    fit = lof.AR(1).fit(pd.DataFrame({"a": DEM.to_numpy(), "b": RANGE}), np.sin(np.arange(500.0) ** 2))
    found, (_, components) = evidence.Evidence(fit, periods=(7.5,)), recipe["component_maker"](fit)
    plan, compared = found.plan, set()
    for slot, first in plan.starts.items():
        part, look = slot // len(found.looks), found.looks[slot % len(found.looks)]
        rows = written(plan.indices.table, np.array(plan.instruments(look)[0]), plan.indices.pad, fit.nobs)
        if part != 1 and look.kind != "level":  # the recipe knows one mean
            groups = [rows] if "curve" in look.row.shapes else rows[:, None]
            wanted = np.nan_to_num(np.concatenate([components(group, part) for group in groups]))
            assert_allclose(found.components.z[first : first + len(rows)], wanted, atol=1e-7)
            compared.add(look.kind)
    assert {"input", "calendar", "break", "threshold"} <= compared


def test_the_result_lists_the_looks_of_the_table():
    looks = lof.check(lof.AR(2).fit(DEM, RANGE.to_numpy()), n_resamples=1).looks
    assert set(looks["kind"]) == {row.kind for row in LOOKS} - {"level"}
    assert_allclose(looks[["weight", "evidence"]].sum(), 1)
    weights = looks.query("moment == 'mean'").groupby("kind")["weight"].sum()
    table = {row.kind: row.mean for row in LOOKS}
    assert weights["far"] / weights["ripple"] == pytest.approx(table["far"] / table["ripple"])


def test_every_index_is_known_before_its_observation():
    model, y = lof.GARCH(1, 0, ar=1), DEM.to_numpy().copy()
    fixed = model.fit(y).params.to_dict()
    before = model.fit(y, fixed=fixed)
    y[300] += 1
    after = model.fit(y, fixed=fixed)
    for old, new in zip(*(evidence.Evidence(fit).looks for fit in (before, after)), strict=True):
        if old.kind != "product":  # made of ranks, which any new value shifts a little
            assert_allclose(old.values[150:299], new.values[150:299], atol=1e-9)


@pytest.mark.parametrize("method", ["bootstrap", "residual", "wild", "normal"])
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
    assert len(result.plot()) == max(len(result.findings), 2)


@pytest.mark.parametrize(
    ("fault", "moment", "along", "inside", "size"),
    [
        (lambda y, e, x, t: e + 0.4 * (y[t - 2] > 0.7), "mean", "2 steps back", 1.5, 0.3),
        (lambda y, e, x, t: e + 0.3 * (t > 4000), "mean", "time", 4500, 0.24),
        (
            lambda y, e, x, t: e + 0.2 * y[t - 12],
            "mean",
            "12 steps back",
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
        pytest.param(lof.ACD(1), [0.2, 0.3], lof.laws.weibull(0.6), 300, marks=pytest.mark.slow),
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


@pytest.mark.parametrize(
    ("draw", "options"),
    [
        (lambda rng: rng.poisson(0.15, 150), {}),
        (lambda rng: lof.GARCH(ar=1).simulate([0, 0.5, 0.05, 0.2, 0.75], 200, rng=rng), {"moments": "mean"}),
    ],
    ids=["counts", "mean alone"],
)
@pytest.mark.slow
def test_level_under_ties_and_under_a_moving_variance(draw, options):
    def pvalue(rng):
        return lof.check(lof.AR(1).fit(draw(rng)), n_resamples=19, rng=rng, workers=1, **options).pvalue

    assert 0.025 <= rejection_rate(pvalue, 500) <= 0.075


def test_each_moment_can_have_its_own_verdict():
    clustered = lof.AR(1).fit(lof.GARCH(ar=1).simulate([0, 0.5, 0.05, 0.2, 0.75], 2000, rng=0))
    short = lof.AR(1).fit(lof.AR(2).simulate([0, 0.3, 0.2], 2000, rng=0))
    for fit, wrong in (clustered, "variance"), (short, "mean"):
        for moments in "mean", "variance":
            result = lof.check(fit, moments=moments, method="normal", rng=0)
            assert set(result.looks["moment"]) == {moments}
            assert f"conditional {moments} of" in result.hypothesis
            assert (result.pvalue <= 0.01) == (moments == wrong)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"moments": "skew"}, "moments must be one of"),
        ({"moments": "variance"}, "claims nothing about the variance"),
        ({"moments": "mean", "method": "bootstrap"}, "Use method='wild'"),
        ({"period": 1}, "at least 2 observations"),
        ({"period": [12, 400]}, "period=400 cannot be tested"),
        ({"period": "12"}, "period must be a finite number"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(lof.InputError, match=message):
        lof.check(lof.ACD(1).fit(RANGE), **options)


def test_the_remedy_for_failing_replicates_runs(monkeypatch):
    fit = lof.EGARCH().fit(DEM)
    monkeypatch.setattr(type(fit), "refit", lambda self, sample: None)
    with pytest.raises(lof.InputError, match=r"Use check\(fit, method='normal'\)"):
        lof.check(fit, n_resamples=19)
    assert 0 < lof.check(fit, method="normal", rng=0).pvalue <= 1


@pytest.mark.parametrize("kind", ["slow cycle", "fast cycle"])
def test_the_limit_law_of_a_cycle_is_that_of_its_ordinates(kind):
    spectrum, rng = Spectrum(np.arange(1000)), np.random.default_rng(0)
    count = round(len(spectrum.bands[kind]) * 1000 / spectrum.size)
    literal = [log_ratio(rng.standard_exponential(count)) for _ in range(20_000)]
    drawn = spectrum.draws(kind, rng, 20_000)
    assert np.mean(drawn > np.quantile(literal, 0.95)) == pytest.approx(0.05, abs=0.007)


def test_compare_gives_each_model_the_row_it_would_have_alone():
    table = lof.compare(
        RANGE, {"short": "acd(1,0)", "long": lof.ACD(1, 1)}, n_resamples=39, rng=np.random.default_rng(0)
    )
    alone = lof.check(lof.ACD(1, 1).fit(RANGE), n_resamples=39, rng=0)
    assert table.loc["long", ["parameters", "statistic", "pvalue"]].tolist() == [3, alone.statistic, alone.pvalue]
    with pytest.raises(lof.InputError, match=r"ACD\(1, 0\): .* negative"):
        lof.compare(DEM, ["acd(1)"])


@pytest.mark.filterwarnings("ignore::lackoffit.LackOfFitWarning")
def test_a_right_model_has_uniform_pvalues():
    def pvalue(rng):
        fit = lof.ACD(1).fit(lof.ACD(1).simulate([0.2, 0.3], 200, errors=lof.laws.weibull(0.6), rng=rng))
        return lof.check(fit, n_resamples=19, rng=rng, workers=1).pvalue

    assert is_uniform(pvalue, 250)
