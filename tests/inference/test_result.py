import dataclasses
import json
import pickle

import pytest

import lackoffit as lof

NAME = "<img src=x onerror=alert(1)> $\\nothing$"
FIT = lof.ACD(1).fit(lof.datasets.sp500_range().rename(NAME))
RESULT = lof.transform_test(FIT)


def test_it_is_frozen_and_can_be_pickled():
    with pytest.raises(dataclasses.FrozenInstanceError):
        RESULT.pvalue = 1
    assert pickle.loads(pickle.dumps(RESULT)).process.band() == RESULT.process.band()


def test_the_dictionary_is_json_with_a_version():
    stored = json.loads(json.dumps(RESULT.to_dict(), allow_nan=False))
    assert (stored["version"], stored["nobs"], stored["pvalue"]) == (1, 5030, RESULT.pvalue)


def test_text_and_html_state_the_hypothesis_and_keep_names_as_text():
    assert "ACD(1, 0) gives the conditional mean" in str(RESULT)
    assert "<img" not in RESULT._repr_html_()
    assert "&lt;img" in RESULT._repr_html_()


def test_a_huge_statistic_has_a_positive_pvalue():
    y = lof.ACD(2).simulate([0.1, 0, 0.9], 50_000, errors=lof.laws.gamma(20), rng=0)
    result = lof.transform_test(lof.ACD(1).fit(y, fixed={"alpha1": 0}), index=2)
    assert result.statistic > 40
    assert result.pvalue > 0
    assert "below 2e-308" in str(result)
