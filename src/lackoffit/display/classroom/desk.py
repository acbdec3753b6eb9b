"""The live form of the lab for a reader's own file."""

import base64
import html
from functools import partial
from typing import Any

import ipywidgets as widgets

from lackoffit.data.reading.summary import summary
from lackoffit.display.classroom.files import EXAMPLE, FORMS, checked, example, read
from lackoffit.display.lab.frames import drawings
from lackoffit.display.lab.live import PLAIN, WIDE, Screen
from lackoffit.display.report import report

MODELS = [
    "ar(1)",
    "ar(2)",
    "ar([1,12])",
    "arma(1,1)",
    "tar(1)",
    "garch(1,1)",
    "gjr(1,1)",
    "ar(1)-garch(1,1)",
    "acd(1,1)",
]
STYLE = "<style>.lof-lab :is(th, td) {padding: 0 1.2em 0 0; vertical-align: top}</style>"
# The reader's messages name these options.
TYPED = "column", "series", "sheet", "time", "missing", "decimal", "separator", "encoding"


class Desk:
    """An upload and how it was read; then a column and a model; then the diagnosis and the report."""

    def __init__(self, alt: str) -> None:
        self.name, self.content, self.is_filling = EXAMPLE, example(), False
        self.upload = widgets.FileUpload(description="Upload")
        text = partial(widgets.Text, continuous_update=False, **WIDE)
        self.options = {name: text(description=name) for name in TYPED}
        self.options["series"].placeholder, self.options["time"].placeholder = "name; name", "a column, or False"
        choices = [("as the file shows", None), ("True", True), ("False", False)]
        self.options["dayfirst"] = widgets.Dropdown(options=choices, description="dayfirst", **WIDE)
        self.column = widgets.Dropdown(description="column", **WIDE)
        self.form = widgets.Dropdown(options=list(FORMS), value="log returns", description="use", **WIDE)
        self.model = widgets.Combobox("ar(1)", options=MODELS, description="model", continuous_update=False, **WIDE)
        self.reading, self.report, self.screen = widgets.HTML(), widgets.HTML(), Screen(alt)

        self.upload.observe(lambda _: self._take(), names="value")
        for each in self.options.values():
            each.observe(lambda _: self.refresh(relist=True), names="value")
        for each in self.column, self.form, self.model:
            each.observe(lambda _: self.refresh(), names="value")
        row = partial(widgets.HBox, layout={"flex_flow": "row wrap"})
        folded = widgets.Accordion([row([*self.options.values()])], titles=["If the reader asks for an option"])
        parts = [
            widgets.HTML(STYLE),
            self.upload,
            self.reading,
            folded,
            row([self.column, self.form, self.model]),
            self.screen.busy,
        ]
        self.box = widgets.VBox([*parts, self.screen.picture, self.screen.caption, self.report]).add_class("lof-lab")
        self.refresh(relist=True)

    def refresh(self, relist: bool = False) -> None:
        """Read and check. Nothing of an earlier file or model stays in view if a step fails."""
        if self.is_filling:
            return
        self.reading.value = self.report.value = ""
        with self.screen.working():
            if relist:
                self._fill(self.column, options=[])
            options = self._options()
            found = read(self.name, self.content, options.pop("column", None) or self.column.value, **options)
            if relist:
                names = [(name, name.removeprefix("column ")) for name, role, _ in found.roles if role == "value"]
                self._fill(self.column, options=[(str(found.series.name or "unnamed"), None), *names[:500]], index=0)
            card, ends = summary(found, self.name)
            self.reading.value = PLAIN.format(f"{card._repr_html_()}<pre>{html.escape(ends)}</pre>")

            def draw() -> Any:
                series, result, view = checked(found, self.form.value, self.model.value)
                page = base64.b64encode(report(series, [result], self.name, found.notes).encode()).decode()
                link = f'<a download="report.html" href="data:text/html;base64,{page}"><u>Download the report</u></a>'
                self.report.value = PLAIN.format(f"<p>{link}</p>{result._repr_html_()}")
                return view

            self.screen.show(next(drawings(draw)))

    def _take(self) -> None:
        if not self.upload.value:
            return
        self.name, self.content = self.upload.value[0]["name"], bytes(self.upload.value[0]["content"])
        for name, each in self.options.items():
            self._fill(each, value=None if name == "dayfirst" else "")
        self._fill(self.form, value="the values")
        self.refresh(relist=True)

    def _options(self) -> dict[str, Any]:
        options = {name: each.value for name, each in self.options.items() if each.value not in ("", None)}
        if "series" in options:
            options["series"] = [name.strip() for name in options["series"].split(";")]
        return options | ({"time": False} if options.get("time", "").lower() == "false" else {})

    def _fill(self, widget: Any, **values: Any) -> None:
        """Change a control without setting off a check."""
        self.is_filling = True
        try:
            for name, value in values.items():
                setattr(widget, name, value)
        finally:
            self.is_filling = False
