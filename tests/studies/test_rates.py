import numpy as np
import pytest
from scipy import stats

import lackoffit as lof
from lackoffit.studies import rate


def test_a_rate_is_a_mean_with_its_standard_error():
    events = np.random.default_rng(0).random((200, 2)) < [0.05, 0.6]
    assert np.allclose(rate(events), [100 * events.mean(axis=0), 100 * stats.sem(events, ddof=0)])
    assert f"{rate([[True, False], [True, True]])}" == "100.0 % (s.e. 0.0), 50.0 % (s.e. 35.4)"


@pytest.mark.parametrize("events", [[0.01, 0.5], [], True, [np.nan]])
def test_pvalues_are_not_taken_for_events(events):
    with pytest.raises(lof.InputError, match="Compare first"):
        rate(events)
