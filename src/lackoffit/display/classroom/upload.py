"""A lab for the reader's own file. A built page, which can take no upload, shows it on a bundled one."""

from typing import Any

from lackoffit.data.reading.summary import summary
from lackoffit.display.classroom.files import EXAMPLE, checked, example, read
from lackoffit.display.lab import Lab, View


def your_file() -> Lab:
    """Upload a file, see how it is read, choose a column and a model, and get the diagnosis and the report."""
    return FileLab()


class FileLab(Lab):
    """Its controls are those of the example. The live form has its own, which follow the file."""

    def __init__(self) -> None:
        def draw(column: str, model: str, form: str = "log returns") -> View:
            return checked(read(EXAMPLE, example(), column), form, model)[2]

        super().__init__(
            draw,
            {
                "column": ["realgdp", "cpi"],
                "form": ["differences", "log returns"],
                "model": ["ar(1)", "ar(2)-garch(1,1)"],
            },
            alt="The chosen series, and the strongest look of its check",
            labels={"form": "use"},
        )

    def widget(self) -> Any:
        """The live form, with the upload."""
        from lackoffit.display.classroom.desk import Desk

        return Desk(self.alt).box

    def html(self) -> str:
        """The stored form, under what was made of the example."""
        button = '<button type="button" disabled>Upload</button>'
        upload = f"<p>{button} Your own file needs the live form. This is a bundled one.</p>"
        return self._page(upload + summary(read(EXAMPLE, example()), EXAMPLE)[0]._repr_html_())
