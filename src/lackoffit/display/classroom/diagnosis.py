"""A result of `check` as a lab shows it."""

from lackoffit.display.lab import Panel, View
from lackoffit.inference.result import Result


def diagnosis(data: Panel, result: Result) -> View:
    """The strongest look beside the data, and the first two findings under them."""
    told = [f"{each.text[0].upper()}{each.text[1:].rstrip('.')}." for each in result.findings[:2]]
    told += [each.advice for each in result.findings[:1]]
    note = " ".join(told) or ("That does not prove the model right." if result.pvalue > 0.05 else "")
    return View(data, result, Panel.of_process(result.process, f"{result.fit.model}: strongest look"), note=note)
