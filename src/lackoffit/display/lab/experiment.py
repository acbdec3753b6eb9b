"""The lab itself: what it computes, and which of its two forms a front end gets."""

import base64
import inspect
import itertools
import os
import sys
from collections import deque
from collections.abc import Callable, Generator, Mapping, Sequence
from typing import Any

import numpy as np

from lackoffit._arguments import whole_number
from lackoffit.display.lab.controls import Control, coarse
from lackoffit.display.lab.frames import Drawing, Frame, drawings
from lackoffit.display.lab.stored import page
from lackoffit.errors import InputError


class Lab:
    """An experiment whose picture is computed again whenever a control moves.

    With a kernel, `draw` is called on demand and an error in it shows in the lab. A page that is built from the
    notebook gets the frames of a coarse grid of settings, for two seeds.

    Parameters
    ----------
    draw : function
        Takes the controls as keywords, and `seed` (a whole number) or `rng` (a generator) if it is random. Its
        defaults are the starting values. It returns a `View`, a new matplotlib figure, or a figure and its caption.
        A simulation yields these after each replication, and can then be watched and stopped.
    controls : dict
        For each name, a ``(low, high)`` range or a list of choices. A range of two ints gives whole numbers.
    alt : str
        A description of the picture, for readers who cannot see it.
    labels : dict, optional
        What to call some of the controls, in place of their names.
    stored : dict, optional
        For some of the controls, the values that a built page holds besides the start.

    Examples
    --------
    >>> import lackoffit as lof
    >>> from lackoffit.display import Lab, View
    >>> def draw(n=500, second=0.3, seed=1):
    ...     y = lof.ACD(2, 0).simulate([0.5, 0.2, second], n, rng=seed)
    ...     return View(y, lof.transform_test(lof.ACD(1, 0).fit(y), index=2))
    >>> lab = Lab(draw, {"n": (100, 2000), "second": (0.0, 0.5)}, alt="A series and its transformed process")
    >>> lab.frame(n=1234).text.split(":")[0]
    'Rejected at the 5 % level'
    """

    def __init__(
        self,
        draw: Callable[..., Any],
        controls: Mapping[str, Any],
        *,
        alt: str,
        labels: Mapping[str, str] | None = None,
        stored: Mapping[str, Sequence[Any]] | None = None,
    ) -> None:
        if not callable(draw) or not isinstance(controls, Mapping):
            raise InputError("A lab needs a function, and a dict of its controls, such as {'n': (100, 1000)}.")
        labels, stored, signature = labels or {}, stored or {}, inspect.signature(draw)
        if unknown := [name for name in (*labels, *stored) if name not in controls]:
            raise InputError(f"{unknown[0]!r} is not among the controls, which are {', '.join(controls)}.")
        known = signature.parameters
        defaults = {name: each.default for name, each in known.items() if _is_given(each)}
        self.draw, self.alt = draw, alt
        self.controls = {
            name: Control.of(name, given, labels.get(name, str(name).replace("_", " ")), defaults)
            for name, given in controls.items()
        }
        is_open = any(each.kind is each.VAR_KEYWORD for each in known.values())
        names = [name for name in ("seed", "rng") if name in known] or ["seed"] * is_open
        #: The argument through which `draw` takes the seed, if it has one that is not a control.
        self.seeded = next((name for name in names if name not in controls), None)
        self.seed = whole_number("The seed", defaults.get(self.seeded or "", 1), 0)
        try:
            signature.bind(**self._arguments(self.start, self.seed))
        except TypeError as error:
            raise InputError(f"draw must take each control as a keyword, and need nothing else: {error}.") from None
        for name, values in stored.items():
            for value in values:
                self.controls[name].require(name, value)
        self.grid = coarse(self.controls, stored)

    def __repr__(self) -> str:
        return f"Lab({', '.join(self.controls)})"

    @property
    def start(self) -> dict[str, Any]:
        """The value that each control starts at."""
        return {name: each.start for name, each in self.controls.items()}

    def corners(self) -> list[dict[str, Any]]:
        """Every combination of the ends of the ranges and of the choices, for a test to call `frame` with."""
        values = itertools.product(*(each.values for each in self.controls.values()))
        return [dict(zip(self.controls, each, strict=True)) for each in values]

    def drawings(self, values: Mapping[str, Any], seed: int) -> Generator[Drawing, None, None]:
        """What `draw` returns or yields, one at a time."""
        return drawings(lambda: self.draw(**self._arguments(self.start | dict(values), seed)))

    def frame(self, **values: Any) -> Frame:
        """The picture (`png`) and its `text` at these values of the controls and `seed`. Errors are raised."""
        seed = self.seed if "seed" in self.controls else values.pop("seed", self.seed)
        for name, value in values.items():
            if name not in self.controls:
                raise InputError(f"{name!r} is not among the controls, which are {', '.join(self.controls)}.")
            self.controls[name].require(name, value)
        return self._last(values, seed).frame()

    def widget(self) -> Any:
        """The live form, which needs ipywidgets and a kernel."""
        from lackoffit.display.lab.live import Bench

        return Bench(self.controls, self.drawings, self.seed if self.seeded else None, self.alt).box

    def html(self) -> str:
        """The stored form, which needs neither a kernel nor a network."""
        return self._page()

    def _page(self, more: str = "") -> str:
        def frame(values: Mapping[str, Any], seed: int) -> Frame:
            return self._last(values, seed).frame(small=True)

        seeds = [self.seed, self.seed + 1] if self.seeded else [self.seed]
        return page(self.controls, self.grid, seeds, frame, self.alt, more)

    def _last(self, values: Mapping[str, Any], seed: int) -> Drawing:
        return deque(self.drawings(values, seed), maxlen=1)[0]

    def _arguments(self, values: dict[str, Any], seed: int) -> dict[str, Any]:
        if self.seeded is None:
            return values
        return values | {self.seeded: np.random.default_rng(seed) if self.seeded == "rng" else seed}

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        try:
            box = self.widget()
        except ImportError:  # without ipywidgets the stored form still works
            return {"text/plain": repr(self), "text/html": self.html()}
        bundle = box._repr_mimebundle_() | {"text/plain": repr(self)}
        if still := next((each.value for each in box.children if getattr(each, "format", "") == "png"), b""):
            bundle["image/png"] = base64.b64encode(still).decode()
        return bundle if _is_watched() else bundle | {"text/html": self.html()}


def _is_given(parameter: inspect.Parameter) -> bool:
    return parameter.default is not parameter.empty and parameter.default is not None


def _is_watched() -> bool:
    """Whether a person runs the notebook, and need not wait for stored frames. A builder takes no typed input."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    request = shell.kernel.get_parent() if hasattr(shell, "kernel") and shell else {}
    return bool(request.get("content", {}).get("allow_stdin") or os.environ.get("LACKOFFIT_LIVE"))
