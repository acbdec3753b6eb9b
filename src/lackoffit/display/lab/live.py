"""A lab as ipywidgets."""

import html
import threading
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing, contextmanager
from typing import Any

import ipywidgets as widgets

from lackoffit.display.lab.controls import Control, is_same, shown
from lackoffit.display.lab.frames import Drawing, told
from lackoffit.display.lab.view import View, tally
from lackoffit.errors import InputError

Steps = Generator[Drawing, None, None]
# How many samples the button for repeats draws, and the seconds between two pictures of a simulation.
REPEATS, PAUSE = 500, 0.3
WIDE = {"style": {"description_width": "initial"}, "layout": {"width": "22em", "max_width": "95%"}}
PLAIN = '<div class="tex2jax_ignore mathjax_ignore" style="line-height:1.4;max-width:56em" aria-live="polite">{}</div>'

# The image widget has no alternative text, so a screen reader finds it before the caption.
UNSEEN = '<span style="position:absolute;width:1px;height:1px;overflow:hidden">{}. </span>'


class Screen:
    """A picture, the text under it, and a sign that work is going on."""

    def __init__(self, alt: str) -> None:
        self.picture = widgets.Image(layout={"max_width": "min(100%, 780px)", "align_self": "flex-start"})
        self.caption, self.alt = widgets.HTML(), UNSEEN.format(html.escape(alt))
        self.busy = widgets.HTML('<progress aria-label="working"></progress> working', layout={"visibility": "hidden"})

    def show(self, drawing: Drawing) -> None:
        """Draw it."""
        self.picture.value, text = drawing.frame()
        self.picture.layout.display, self.caption.value = None, PLAIN.format(self.alt + html.escape(text))

    @contextmanager
    def working(self) -> Iterator[None]:
        """An error takes the place of the picture, which would no longer match the controls."""
        self.busy.layout.visibility = "visible"
        try:
            yield
        except Exception as error:
            self.picture.layout.display = "none"
            self.caption.value = PLAIN.format(f'<p class="lof-error" role="alert">⚠ {html.escape(told(error))}</p>')
        finally:
            self.busy.layout.visibility = "hidden"


class Bench:
    """The controls above a screen. A simulation runs in a thread, so that the kernel still hears them."""

    def __init__(
        self,
        controls: Mapping[str, Control],
        drawings: Callable[[Mapping[str, Any], int], Steps],
        seed: int | None,
        alt: str,
    ) -> None:
        self.controls, self.drawings, self.screen = controls, drawings, Screen(alt)
        self.inputs = {name: _input(each) for name, each in controls.items()}
        self.seed = widgets.BoundedIntText(seed or 0, min=0, max=2**53 - 1, description="seed", style=WIDE["style"])
        self.seed.layout.width = "10em"
        new, self.run, self.stop = (widgets.Button(description=name) for name in ("New sample", "Run", "Stop"))
        self.stop.disabled, self.is_random, self.is_simulation = True, seed is not None, False
        self.stopped, self.thread = threading.Event(), threading.Thread()

        for each in (*self.inputs.values(), self.seed):
            each.observe(lambda _: self.refresh(), names="value")
        new.on_click(lambda _: setattr(self.seed, "value", self.seed.value + 1))
        self.run.on_click(lambda _: self.refresh() if self.is_simulation else self._start(self._repeats(self.values)))
        self.stop.on_click(lambda _: self.halt())
        buttons = [new, self.seed] * self.is_random + [self.run, self.stop, self.screen.busy]
        rows = [widgets.HBox(each, layout={"flex_flow": "row wrap"}) for each in ([*self.inputs.values()], buttons)]
        self.box = widgets.VBox([*rows, self.screen.picture, self.screen.caption]).add_class("lof-lab")
        self.refresh(wait=True)

    @property
    def values(self) -> dict[str, Any]:
        """Where the controls stand."""
        return {
            name: each.value if self.controls[name].step else self.controls[name].values[each.index]
            for name, each in self.inputs.items()
        }

    def refresh(self, wait: bool = False) -> None:
        """Draw the present setting. With `wait`, a simulation shows its first step and waits for Run."""
        self.halt()
        is_due = False
        with self.screen.working():
            steps = self.drawings(self.values, self.seed.value)
            self.screen.show(first := next(steps))
            self.is_simulation = first.is_step
            can_repeat = self.is_random and isinstance(first.picture, View) and not first.is_step
            self.run.description = f"Run {REPEATS} samples" if can_repeat else "Run"
            self.run.layout.display = self.stop.layout.display = None if can_repeat or first.is_step else "none"
            is_due = first.is_step and not wait
        if is_due:
            self._start(steps)

    def halt(self) -> None:
        """Stop a simulation after the replication that it is in."""
        self.stopped.set()
        if self.thread.is_alive():
            self.thread.join()

    def _start(self, steps: Steps) -> None:
        self.halt()
        self.stopped.clear()
        self.run.disabled, self.stop.disabled = True, False
        self.thread = threading.Thread(target=self._play, args=(steps,), daemon=True)
        self.thread.start()

    def _play(self, steps: Steps) -> None:
        with self.screen.working(), closing(steps):
            last, due = None, 0.0
            for last in steps:
                if self.stopped.is_set():
                    break
                if time.monotonic() > due:
                    self.screen.show(last)
                    due = time.monotonic() + PAUSE
            if last is not None:
                self.screen.show(last)
        self.run.disabled, self.stop.disabled = False, True

    def _repeats(self, values: Mapping[str, Any]) -> Steps:
        """The same setting at the seeds that follow. A few samples that a test refuses are counted, and no more."""
        pvalues, failed = list[float](), 0
        for seed in range(self.seed.value, self.seed.value + REPEATS):
            try:
                view: Any = next(self.drawings(values, seed)).picture
                pvalues.append(view.pvalue)
            except InputError:
                if (failed := failed + 1) > len(pvalues):
                    raise
            scene = tally(pvalues, failed)
            yield Drawing(scene, scene.caption)


def _input(control: Control) -> Any:
    if control.step is None:
        place = next(i for i, value in enumerate(control.values) if is_same(value, control.start))
        # A widget compares its values with ==, which an array does not answer, so it holds only plain ones.
        options = [(shown(v), v if isinstance(v, str | int | float) else object()) for v in control.values]
        return widgets.Dropdown(options=options, index=place, description=control.label, **WIDE)
    low, high = control.values
    common = {"min": low, "max": high, "step": control.step, "description": control.label, "continuous_update": False}
    if isinstance(low, int):
        return widgets.IntSlider(control.start, **common, **WIDE)
    return widgets.FloatSlider(control.start, readout_format=".4", **common, **WIDE)
