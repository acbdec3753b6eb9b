"""Call a lab's function, and turn what it gives into a picture with its text."""

import inspect
import io
import threading
import warnings
from collections.abc import Callable, Generator
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from PIL import Image

from lackoffit.display.lab.canvas import paint
from lackoffit.display.lab.view import Scene
from lackoffit.errors import InputError, LackOfFitWarning

# Neither matplotlib nor the filter of warnings may be used by two threads at once.
LOCK = threading.RLock()


class Frame(NamedTuple):
    """A picture, as PNG, and the text that goes under it."""

    png: bytes
    text: str


class Drawing(NamedTuple):
    """A figure or a scene that has not yet been turned into pixels."""

    picture: Figure | Scene
    text: str
    #: Whether it is one step of a simulation.
    is_step: bool = False

    def frame(self, small: bool = False) -> Frame:
        """`small` takes longer, and gives a file of about a third the size."""
        buffer = io.BytesIO()
        with LOCK, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # a name in another script still reads well in the text
            if isinstance(self.picture, Scene):
                image = paint(self.picture)
            else:
                self.picture.savefig(saved := io.BytesIO(), format="png", pil_kwargs={"compress_level": 0})
                image = Image.open(saved).convert("RGB")
        if small:
            image = image.quantize(32 if isinstance(self.picture, Scene) else 128, Image.Quantize.FASTOCTREE)
            palette = image.getpalette() or []
            image.putpalette([255 if value > 251 else value for value in palette])  # the paper stays white
        image.save(buffer, "png", compress_level=6 if small else 1)
        return Frame(buffer.getvalue(), self.text)


def drawings(call: Callable[[], Any]) -> Generator[Drawing, None, None]:
    """The one drawing that the call returns or, for a simulation, each that it yields."""
    found, cautions = _noting(call)
    if not inspect.isgenerator(found):
        yield _drawing(found, cautions)
        return
    count = 0
    while (step := _noting(lambda: next(found, None)))[0] is not None:
        count += 1
        yield _drawing(*step)._replace(is_step=True)
    if not count:
        raise InputError("draw yielded nothing. A simulation must yield a picture after each replication.")


def told(error: Exception) -> str:
    """An error as a lab shows it."""
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _noting(call: Callable[[], Any]) -> tuple[Any, list[str]]:
    """What the call returns, and the first sentence of each warning. It leaves no figure open in pyplot."""
    with LOCK, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", LackOfFitWarning)
        before = set(plt.get_fignums())
        try:
            found = call()
        finally:
            for number in set(plt.get_fignums()) - before:
                plt.close(number)
    return found, list(dict.fromkeys(f"Warning: {str(each.message).split('. ')[0].rstrip('.')}." for each in caught))


def _drawing(found: Any, cautions: list[str]) -> Drawing:
    picture, text = found if isinstance(found, tuple) and len(found) == 2 else (found, getattr(found, "caption", ""))
    if not isinstance(picture, Figure | Scene):
        raise InputError(f"draw must return a matplotlib figure or a View, not {type(picture).__name__}.")
    return Drawing(picture, " ".join([str(text), *cautions[:2]]).strip())
