"""A slider that is a live widget in a notebook and a row of stored frames in a built page."""

import base64
import html
import io
from collections.abc import Callable, Iterable
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from lackoffit.errors import InputError

# Shows the frame that the range input points at. It reads only the elements beside it.
SWITCH = (
    "const box=this.closest('.lof-slider'),frames=box.querySelectorAll('img');"
    "frames.forEach((f,i)=>{f.style.display=i==this.value?'block':'none'});"
    "const text=frames[this.value].dataset.value;"
    "box.querySelector('output').textContent=text;this.setAttribute('aria-valuetext',text)"
)


class Slider:
    """Show ``draw(value)`` for the value that a slider points at.

    Every frame is drawn at once, so an error in `draw` is raised here and never hidden in a callback.

    Parameters
    ----------
    draw : function
        Takes one value and returns a new matplotlib figure.
    values : sequence
        The slider's positions.
    label : str
        What the slider sets.
    alt : str
        A description of the figure, for readers who cannot see it.
    start : optional
        The value to show first. The default is the first.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> def draw(power):
    ...     figure, ax = plt.subplots()
    ...     ax.plot([x**power for x in range(5)])
    ...     return figure
    >>> Slider(draw, [1, 2, 3], label="power", alt="A power of x")
    Slider(power: 1, 2, 3)
    """

    def __init__(
        self, draw: Callable[[Any], Figure], values: Iterable[Any], *, label: str, alt: str, start: Any = None
    ) -> None:
        values = list(values)
        if len(values) < 2 or (start is not None and start not in values):
            raise InputError("A slider needs at least two values, and start must be one of them.")
        self.label, self.alt = label, alt
        self.texts = [f"{value:g}" if isinstance(value, float) else str(value) for value in values]
        self.position = 0 if start is None else values.index(start)
        self.frames = [_png(draw(value)) for value in values]

    def __repr__(self) -> str:
        return f"Slider({self.label}: {', '.join(self.texts)})"

    def widget(self) -> Any:
        """The live form: an ipywidgets slider above the picture."""
        import ipywidgets

        control = ipywidgets.SelectionSlider(
            options=[(text, i) for i, text in enumerate(self.texts)],
            value=self.position,
            description=self.label,
            style={"description_width": "initial"},
            layout={"width": "min(100%, 32em)"},
        )
        picture = ipywidgets.Image(value=self.frames[self.position], layout={"max_width": "min(100%, 50em)"})
        control.observe(lambda change: setattr(picture, "value", self.frames[change["new"]]), names="value")
        return ipywidgets.VBox([control, picture])

    def html(self) -> str:
        """The stored form, which needs neither a kernel nor a network."""
        label, shown = html.escape(self.label), html.escape(self.texts[self.position])
        pictures = "".join(
            f'<img src="data:image/png;base64,{base64.b64encode(frame).decode()}" data-value="{text}" '
            f'alt="{html.escape(self.alt)} ({label}: {text})" '
            f'style="max-width:100%;display:{"block" if i == self.position else "none"}">'
            for i, (frame, text) in enumerate(zip(self.frames, map(html.escape, self.texts), strict=True))
        )
        return (
            f'<div class="lof-slider tex2jax_ignore mathjax_ignore"><label>{label} <input type="range" min="0" '
            f'max="{len(self.frames) - 1}" value="{self.position}" aria-valuetext="{shown}" autocomplete="off" '
            f'oninput="{html.escape(SWITCH)}"></label> <output>{shown}</output>{pictures}</div>'
        )

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        still = base64.b64encode(self.frames[self.position]).decode()
        bundle = {"text/plain": repr(self), "text/html": self.html(), "image/png": still}
        try:
            return self.widget()._repr_mimebundle_() | bundle
        except ImportError:  # without ipywidgets the stored form still works
            return bundle


def _png(figure: Figure) -> bytes:
    if not isinstance(figure, Figure):
        raise InputError(f"draw must return a matplotlib figure, not {type(figure).__name__}.")
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png")
    plt.close(figure)
    return buffer.getvalue()
