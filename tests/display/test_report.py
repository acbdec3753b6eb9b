import lackoffit as lof
from lackoffit.display.report import report

HEADING = "Familiar checks, for comparison"
SERIES = lof.datasets.dem_gbp()[:300].rename("<b>rate</b>")


def test_each_result_has_its_familiar_checks():
    fits = [lof.AR(1).fit(SERIES), lof.Forecasts(SERIES, 0 * SERIES)]
    page = report(SERIES, [lof.ljung_box_test(fit) for fit in fits], "rates.csv", [])
    assert page.count(HEADING) == page.count("no allowance for having run several") == page.count("Sign bias") == 2
    assert page.count("Nyblom") == 1
    assert f">{lof.familiar_checks(fits[0]).loc['Sign bias', 'statistic']:.4g}<" in page
    assert "<b>" not in page


def test_a_vector_result_has_none():
    fit = lof.AR(1).fit(SERIES.to_frame().assign(size=SERIES.abs()))
    assert HEADING not in report(SERIES, [lof.kernel_test(fit, method="wild", n_resamples=9, rng=0)], "rates.csv", [])
