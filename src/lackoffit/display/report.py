"""A self-contained HTML report of some results."""

import base64
import html
import io
import warnings
from collections.abc import Sequence

import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure

from lackoffit._card import Card
from lackoffit.display.plots import plot_processes
from lackoffit.display.style import STYLE
from lackoffit.inference.result import Result
from lackoffit.laws.base import SMALLEST
from lackoffit.procedures.familiar import familiar_checks
from lackoffit.procedures.repair import Repair

PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
body {{font: 16px/1.5 system-ui, sans-serif; max-width: 52em; margin: 2em auto; padding: 0 1em; color: #222}}
img {{max-width: 100%}} h2 {{margin-top: 2em; border-bottom: 1px solid #ccc}} .lof-card, pre {{overflow-x: auto}}
th, td {{padding: .15em 1.2em .15em 0; vertical-align: top}} th {{white-space: nowrap}}
</style></head><body><h1>{title}</h1>
{body}
</body></html>
"""
ALONE = "Each p-value stands alone, with no allowance for having run several."


def report(
    series: pd.Series, results: Sequence[Result], source: str, notes: Sequence[str], repairs: Sequence[Repair] = ()
) -> str:
    """The page, with its figures inside it. It runs no script and loads nothing."""
    name = str(series.name or "the series")
    facts = [("File", source), ("Series", name), ("Values", f"{len(series):,}")]
    facts += [("Verdict" if i == 0 else "", result.verdict) for i, result in enumerate(results)]
    with mpl.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in another script still reads well in the text
        figure = Figure(figsize=(7.2, 2.4))
        ax = figure.add_subplot()
        ax.plot(series.index, series.to_numpy(), lw=0.5)
        ax.set_xlabel("time")
        ax.set_ylabel(name, parse_math=False)
        parts = [Card.of("Summary", facts, [], notes)._repr_html_(), _picture(figure, f"{name} against time")]
        for number, result in enumerate(results):
            plot_processes(result.processes, result.headline, None, 0.05, figure := Figure())
            along = "; ".join(process.index_label for process in result.processes[:6])
            parts += [f"<h2>{html.escape(str(result.fit.model))}</h2>", result._repr_html_()]
            parts += [_picture(figure, f"The marks along: {along}"), _familiar(result), result.fit._repr_html_()]
            for repair in repairs[number : number + 1]:
                parts += ["<h3>Repair</h3>", repair._repr_html_(), repair.fit._repr_html_() * (len(repair.steps) > 1)]
    return PAGE.format(title=html.escape(f"Lack-of-fit report: {name}"), body="\n".join(parts))


def _familiar(result: Result) -> str:
    """The table of familiar checks; nothing for a vector series, which has none."""
    if result.fit.sample.y.ndim > 1:
        return ""
    rows = [
        [name, f"{statistic:.4g}", f"below {SMALLEST:.0e}" if pvalue <= SMALLEST else f"{pvalue:.2g}"]
        for name, statistic, pvalue in familiar_checks(result.fit).itertuples()
    ]
    table = [["", "statistic", "p-value"], *rows]
    return Card.of("Familiar checks, for comparison", [], table, [ALONE])._repr_html_() if rows else ""


def _picture(figure: Figure, alt: str) -> str:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png")
    data = base64.b64encode(buffer.getvalue()).decode()
    return f'<p><img alt="{html.escape(alt)}" src="data:image/png;base64,{data}"></p>'
