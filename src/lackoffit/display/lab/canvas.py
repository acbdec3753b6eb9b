"""Turn a scene into pixels. Matplotlib's axes cost ten times as much as what is drawn in them, so there are none."""

import textwrap
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D, Bbox, BboxTransform
from PIL import Image, ImageDraw, ImageFont

from lackoffit._types import Array
from lackoffit.display.lab.view import Layer, Panel, Scene

SIZE, DPI = (7.8, 2.8), 100
# In pixels from the top left: each panel's left edge, their bottom, width and height, and the verdict's left edge.
LEFTS, BOTTOM, WIDTH, HEIGHT, VERDICT = (62, 382), 226, 250, 182, 650
GRID, INK = "#e6e6e6", "#222222"


class Text(NamedTuple):
    """One line. `align` is the share of its width that lies left of `x`."""

    x: float
    y: float
    words: str
    size: int = 12
    align: float = 0.5
    colour: str = INK
    bold: bool = False
    upright: bool = False


class Canvas:
    """Matplotlib draws the layers. Pillow sets the text, which would otherwise take most of the time."""

    def __init__(self) -> None:
        self.figure = Figure(SIZE, DPI, facecolor="white")
        self.renderer = FigureCanvasAgg(self.figure).get_renderer()
        self.locator = MaxNLocator(5, steps=[1, 2, 5, 10], min_n_ticks=3)

    def paint(self, scene: Scene) -> Image.Image:
        """The scene as an image."""
        np.asarray(self.renderer.buffer_rgba()).fill(255)
        texts = [*self._panel(LEFTS[0], scene.left), *self._panel(LEFTS[1], scene.right)]
        texts.append(Text(VERDICT, 95, scene.headline, 17, 0, scene.colour, bold=True))
        texts += [Text(VERDICT, 122 + 22 * row, fact, 14, 0) for row, fact in enumerate(scene.facts)]
        image = Image.fromarray(np.asarray(self.renderer.buffer_rgba())).convert("RGB")
        for x, y, words, size, align, colour, bold, upright in texts:
            stamp = _stamp(words, size, bold, upright)
            image.paste(to_hex(colour), (round(x - align * stamp.width), round(y - stamp.height / 2)), stamp)
        return image

    def _panel(self, left: int, panel: Panel) -> list[Text]:
        xlim = panel.xlim or _span([layer.x for layer in panel.layers], 0.02)
        ylim = panel.ylim or _span([layer.y for layer in panel.layers], 0.06)
        box = Bbox.from_bounds(left, self.renderer.height - BOTTOM, WIDTH, HEIGHT)
        scale = Affine2D(BboxTransform(Bbox(np.transpose([xlim, ylim])), box).get_matrix())
        named = dict(list(panel.ticks.items())[:: 1 + len(panel.ticks) // 8])
        xs, ys = named or self._ticks(xlim), self._ticks(ylim)
        grid = [[(x, ylim[0]), (x, ylim[1]), (np.nan,) * 2] for x in xs]
        grid += [[(xlim[0], y), (xlim[1], y), (np.nan,) * 2] for y in ys]
        for artist in (
            Line2D(*np.reshape(grid, (-1, 2)).T, color=GRID, lw=0.7),
            *(_artist(layer, xlim, ylim) for layer in panel.layers if len(layer.x)),
            Line2D([xlim[0], *xlim], [*ylim[::-1], ylim[0]], color=INK, lw=0.8),
        ):
            artist.set_figure(self.figure)
            artist.set_transform(scale)
            artist.set_clip_box(box.padded(1))
            artist.draw(self.renderer)

        texts = [Text(left + WIDTH * (x - xlim[0]) / (xlim[1] - xlim[0]), BOTTOM + 12, xs[x]) for x in xs]
        texts += [Text(left - 5, BOTTOM - HEIGHT * (y - ylim[0]) / (ylim[1] - ylim[0]), ys[y], align=1) for y in ys]
        lines = textwrap.wrap(panel.xlabel, 44, max_lines=2, placeholder="…")
        texts += [Text(left + WIDTH / 2, BOTTOM + 30 + 14 * row, line) for row, line in enumerate(lines)]
        margin = min(max((_stamp(text, 12, False, False).width for text in ys.values()), default=0) + 16, 54)
        ylabel = textwrap.shorten(panel.ylabel, 36, placeholder="…")
        texts.append(Text(left - margin, BOTTOM - HEIGHT / 2, ylabel, upright=True))
        labelled = [layer for layer in panel.layers if layer.label]
        texts.append(Text(left, 14 if labelled else 28, panel.title, 14, 0))
        for layer in labelled:
            texts.append(Text(left, 33, layer.label, 12, 0, layer.colour, bold=True))
            left += _stamp(layer.label, 12, True, False).width + 12
        return texts

    def _ticks(self, limits: tuple[float, float]) -> dict[float, str]:
        slack = 1e-9 * (limits[1] - limits[0])
        values = [0.0 if abs(each) < slack else float(each) for each in self.locator.tick_values(*limits)]
        return {each: _number(each) for each in values if limits[0] - slack <= each <= limits[1] + slack}


def paint(scene: Scene) -> Image.Image:
    """The scene as an image. The caller keeps two threads from doing this at once."""
    return _canvas().paint(scene)


_canvas = cache(Canvas)


@cache
def _font(size: int, bold: bool) -> ImageFont.FreeTypeFont:
    path = Path(mpl.get_data_path(), "fonts", "ttf", f"DejaVuSans{'-Bold' * bold}.ttf")
    return ImageFont.truetype(str(path), size, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(1000)
def _stamp(words: str, size: int, bold: bool, upright: bool) -> Image.Image:
    """The ink of one line."""
    words, font = " ".join(words[:200].split()), _font(size, bold)
    stamp = Image.new("L", (int(font.getlength(words)) + 2, size + 6))
    ImageDraw.Draw(stamp).text((0, 1), words, 255, font)
    return stamp.transpose(Image.Transpose.ROTATE_90) if upright else stamp


def _number(value: float) -> str:
    """Short enough for the margin."""
    scale, letter = {4: (1e3, "k"), 5: (1e3, "k"), 6: (1e6, "M"), 7: (1e6, "M"), 8: (1e6, "M")}.get(
        len(f"{abs(value):.0f}") - 1, (1, "")
    )
    return f"{value / scale:g}{letter}".replace("-", "−")


def _span(parts: list[Array], margin: float) -> tuple[float, float]:
    values = np.concatenate([[], *parts])
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if len(values) else (0, 1)
    room = margin * (high - low) or 0.5 * abs(low) or 0.5
    return low - room, high + room


def _artist(layer: Layer, xlim: tuple[float, float], ylim: tuple[float, float]) -> Artist:
    kind, x, y, colour, _, width = layer
    if kind in ("area", "band"):
        x = np.array([*xlim, *xlim[::-1]]) if np.isnan(x[0]) else x
        return Polygon(np.column_stack([x, y]), facecolor=colour, lw=0, alpha=0.18 if kind == "band" else 1)
    if kind == "rule":
        return Line2D(xlim if np.isnan(x[0]) else x, ylim if np.isnan(y[0]) else y, color=colour, lw=width, ls="--")
    if kind == "points":
        return Line2D(x, y, color=colour, ls="", marker=".", ms=width, mew=0.5)
    return Line2D(x, y, color=colour, lw=width, drawstyle="steps-post" if kind == "steps" else "default")
