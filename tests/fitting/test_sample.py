"""Bad and awkward input, for every model."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal

import lackoffit as lof
from helpers import quiet

DATED = lof.datasets.sp500_range()[:400]
Y = DATED.to_numpy()
POSITIVE = [
    lof.ACD(1),
    lof.ACD(1, 1),
    lof.LogACD(1, 1),
    lof.SingleIndexMEM(2),
    lof.MEM(lambda z, theta: theta[0] + theta[1] * z, [1, 0.2]),
]
MODELS = [
    *POSITIVE,
    lof.GARCH(1, 1),
    lof.EGARCH(ar=1),
    lof.Diffusion("linear", 0),
    lof.LocationScale(lambda z, t: t[0], lambda z, t: t[1], [0, 1]),
    lof.AR(1),
    lof.STAR(1),
    lof.TAR(1, threshold=1.5),
    lof.NARX(lambda info, theta: theta[0] * info[:, 0], [0.5]),
]


def having(value, position=37):
    y = Y.copy()
    y[position] = value
    return y


@pytest.mark.parametrize("model", MODELS, ids=repr)
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (having(np.nan), r"missing value \(NaN\) at position 37 .*dropna"),
        (having(np.inf), "infinite value at position 37"),
        (having(-np.inf, 0), "infinite value at position 0"),
        (pd.Series(having(np.nan), DATED.index), "label 1999-02-26"),
        (np.r_[np.nan, np.nan, having(np.nan)], "position 39"),
        (np.ma.masked_array(Y, np.arange(400) == 37), "missing value .* position 37"),
        ([*Y[:37], "n/a", *Y[38:]], "'n/a' at position 37"),
        (np.full(100, 2.5), "constant"),
        (np.zeros(100), "constant|a zero at position 0"),
        (np.full(100, np.nan), "missing value in every row"),
        (Y[:8], "too short: 8 observations"),
        (Y[:1], "too short"),
        ([], "empty"),
        (Y[None, :], "Transpose"),
        (Y.reshape(10, 10, 4), "shape"),
        ([[1, 2], [3]], "differ in length"),
        (3.0, "not float"),
        ("prices.csv", "not str"),
        (None, "not NoneType"),
        ({"y": Y}, "not dict"),
        (Y + 0j, "not a real number"),
        (DATED.index, "take its differences"),
        (DATED[::-1], "newest date to the oldest"),
        (Y * 1e200, "Change its units"),
        (Y * 1e-200, "Change its units"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_data_is_refused_with_its_cause(model, data, message):
    with pytest.raises(lof.InputError, match=message):
        model.fit(data)


@pytest.mark.parametrize("model", POSITIVE, ids=repr)
def test_positive_models_refuse_negative_values_and_tables(model):
    with pytest.raises(ValueError, match="negative value at position 37"):
        model.fit(having(-0.5))
    with pytest.raises(ValueError, match="Pick one column"):
        model.fit(lof.datasets.sp500())


@pytest.mark.parametrize("model", POSITIVE, ids=repr)
def test_zeros_work_unless_the_model_takes_logarithms(model):
    y = np.where(np.arange(400) % 9 == 4, 0, Y)
    if isinstance(model, lof.LogACD):
        with pytest.raises(ValueError, match="a zero at position 4"):
            model.fit(y)
        return
    with quiet():
        fit = model.fit(y)
    for gradient in ("observed", "smoothed") if model.memory else ("observed",):
        assert 0 < lof.transform_test(fit, gradient=gradient).pvalue <= 1


@pytest.mark.parametrize(
    "data",
    [
        list(Y),
        tuple(Y),
        Y[:, None],
        np.repeat(Y, 2)[::2],
        Y.astype(object),
        DATED,
        DATED.to_frame(),
        DATED.astype("Float64"),
        pl.Series(Y),
        pl.DataFrame({"y": Y}),
        [None, np.nan, *Y, None],
        pl.Series([None, *Y]),
        pd.Series([pd.NA, *Y], dtype="Float64"),
    ],
    ids=lambda data: type(data).__name__,
)
def test_every_container_gives_the_same_fit(data):
    assert_array_equal(lof.ACD(1).fit(data).params, lof.ACD(1).fit(Y).params)


def test_trimming_is_reported():
    assert "2 at the start and 1 at the end" in lof.ACD(1).fit([None, None, *Y, None]).summary()


def test_time_spans_are_seconds():
    seconds = np.ceil(Y * 10)
    spans = pd.Series(pd.Timestamp("2020-01-01") + pd.to_timedelta(np.r_[0, seconds.cumsum()], "s")).diff()
    assert_array_equal(lof.ACD(1).fit(spans).params, lof.ACD(1).fit(seconds.astype(int)).params)


def test_shuffled_dates_give_a_warning():
    with pytest.warns(lof.LackOfFitWarning, match="sort_index"):
        lof.ACD(1).fit(pd.concat([DATED[200:], DATED[:200]]))


def test_a_series_without_noise_is_refused():
    with pytest.raises(lof.InputError, match="reproduces the series exactly"):
        lof.ACD(1).fit(np.arange(1.0, 200))


@pytest.mark.parametrize("order", [(0,), (1.5,), (1, -1), ("1",), (True,)])
def test_bad_orders_are_refused(order):
    with pytest.raises(lof.InputError, match="whole number"):
        lof.ACD(*order)
