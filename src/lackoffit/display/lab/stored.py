"""A lab as plain HTML, whose controls choose among pictures drawn beforehand."""

import base64
import html
import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from lackoffit.display.lab.controls import Control, is_same, shown
from lackoffit.display.lab.frames import Frame, told

# Both scripts read only the elements of their own lab.
SWITCH = (
    "const parts=[...this.querySelectorAll('[data-control]')],key=parts.map(c=>c.value).join();"
    "parts.forEach(c=>{const out=c.parentNode.querySelector('output');if(out){"
    "out.textContent=JSON.parse('['+c.dataset.control+']')[c.value];c.setAttribute('aria-valuetext',out.textContent)}});"
    "this.querySelectorAll('[data-key]').forEach(f=>{f.hidden=f.dataset.key!=key})"
)
NEXT = "this.value=1-this.value;this.dispatchEvent(new Event('input',{bubbles:true}))"
LIVE = (
    "These controls choose among stored pictures. To compute any setting, run the page as a notebook: "
    "<code>make lab</code>."
)
ROW = "display:flex;flex-wrap:wrap;gap:.4em 1.6em;align-items:center;margin:.4em 0"


def page(
    controls: Mapping[str, Control],
    grid: Mapping[str, Sequence[Any]],
    seeds: Sequence[int],
    frame: Callable[[Mapping[str, Any], int], Frame],
    alt: str,
    more: str,
) -> str:
    """The controls, a frame for each setting and seed, and the line on the live form. `more` is trusted HTML."""
    start = [
        next(i for i, value in enumerate(grid[name]) if is_same(value, each.start)) for name, each in controls.items()
    ]
    inputs = [_input(each, grid[name], place) for (name, each), place in zip(controls.items(), start, strict=True)]
    if len(seeds) > 1:
        inputs.append(
            f'<span><button type="button" value="0" data-control="{seeds[0]},{seeds[1]}" onclick="{html.escape(NEXT)}">'
            f"New sample</button> seed <output>{seeds[0]}</output></span>"
        )
    frames = []
    for *places, turn in itertools.product(*(range(len(each)) for each in (*grid.values(), seeds))):
        values = {name: grid[name][place] for name, place in zip(controls, places, strict=True)}
        try:
            png, text = frame(values, seeds[turn])
            source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
            body = f'<img src="{source}" alt="{html.escape(alt)}" style="max-width:100%"><p>{html.escape(text)}</p>'
        except Exception as error:  # the reader sees it, as in the live form
            body = f'<p class="lof-error">{html.escape(told(error))}</p>'
        key = ",".join(map(str, places + [turn] * (len(seeds) > 1)))
        frames.append(f'<div data-key="{key}"{" hidden" * (places != start or turn > 0)}>{body}</div>')
    return (
        f'<div class="lof-lab tex2jax_ignore mathjax_ignore" oninput="{html.escape(SWITCH)}">{more}'
        f'<div class="lof-controls" style="{ROW}">{"".join(inputs)}</div>'
        f'<div aria-live="polite">{"".join(frames)}</div><p class="lof-live">{LIVE}</p></div>'
    )


def _input(control: Control, values: Sequence[Any], start: int) -> str:
    label, texts = html.escape(control.label), [html.escape(shown(value)) for value in values]
    if control.step is None:
        options = "".join(f'<option value="{i}"{" selected" * (i == start)}>{t}</option>' for i, t in enumerate(texts))
        return f'<label>{label} <select data-control autocomplete="off">{options}</select></label>'
    return (
        f'<label>{label} <input type="range" min="0" max="{len(values) - 1}" value="{start}" autocomplete="off" '
        f'aria-valuetext="{texts[start]}" data-control="{",".join(texts)}"> <output>{texts[start]}</output></label>'
    )
