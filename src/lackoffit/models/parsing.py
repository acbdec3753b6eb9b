"""Read a model from a string such as "ar(1)-garch(1,1)". The string is matched, never evaluated."""

import re
from collections.abc import Callable
from typing import Any

from lackoffit.errors import InputError
from lackoffit.models.acd import ACD, LogACD
from lackoffit.models.ar import AR
from lackoffit.models.base import Model
from lackoffit.models.diffusion import Diffusion
from lackoffit.models.garch import ARMA, EGARCH, GARCH, GJR
from lackoffit.models.single_index import SingleIndexMEM
from lackoffit.models.transition import STAR, ExpAR

VOLATILITIES: dict[str, Callable[..., Model[Any]]] = {
    "arch": lambda p=1, **options: GARCH(p, 0, **options),
    "garch": GARCH,
    "gjr": GJR,
    "egarch": EGARCH,
}
MODELS: dict[str, Callable[..., Model[Any]]] = {
    "acd": ACD,
    "logacd": LogACD,
    "singleindexmem": SingleIndexMEM,
    "ar": AR,
    "ma": lambda q=1, **options: ARMA(0, q, **options),
    "arma": ARMA,
    "expar": ExpAR,
    "star": STAR,
    **VOLATILITIES,
    "diffusion": Diffusion,
    "vasicek": lambda: Diffusion("linear", 0.0),
    "cir": lambda: Diffusion("linear", 0.5),
}
LARGEST_ORDER = 500
_TERM = r"([a-z]+)(?:\(([\w.,=-]*)\))?"


def parse_model(text: str) -> Model[Any]:
    """The model that a string names.

    Write a name and its arguments as in Python, in any letter case, with or without quotes: ``acd(1,1)``,
    ``garch(1,1,constant=false)``, ``diffusion(linear,0.5)``. The names are acd, logacd, singleindexmem, ar, ma,
    arma, expar, star, arch, garch, gjr, egarch, diffusion, vasicek and cir. A mean may come before a
    variance, as in ``ar(1)-garch(1,1)``.

    Examples
    --------
    >>> import lackoffit as lof
    >>> lof.parse_model("ARMA(1, 1)-GJR(1, 1)")
    GJR(1, 1, ar=1, ma=1)
    """
    plain = re.sub(r"\s*([(),=+-])\s*", r"\1", re.sub(r"""['"](\w+)['"]""", r"\1", str(text)).strip().lower())
    plain = plain.replace("gjr-garch", "gjr").replace("log-acd", "logacd")
    match = re.fullmatch(rf"(?:{_TERM}[-+])?{_TERM}", plain, re.ASCII)
    paired = match and match[1]
    if not match or match[3] not in (VOLATILITIES if paired else MODELS) or match[1] not in (None, "ar", "ma", "arma"):
        raise InputError(
            f"Cannot read the model {text!r:.80}. Write it like acd(1,1), garch(1,1) or ar(1)-garch(1,1), with one of "
            f"the names {', '.join(MODELS)}."
        )
    options: dict[str, Any] = {}
    if paired:
        mean: Any = _build(match[1], match[2], {})
        orders = (mean.lags, 0, mean.constant) if match[1] == "ar" else (mean.mean.ar, mean.mean.ma, mean.mean.constant)
        options = dict(zip(("ar", "ma", "constant"), orders, strict=True))
    return _build(match[3], match[4], options)


def _build(name: str, arguments: str | None, options: dict[str, Any]) -> Model[Any]:
    pairs = [argument.rpartition("=") for argument in arguments.split(",")] if arguments else []
    named = {key: _value(value) for key, _, value in pairs if key}
    if any(not isinstance(named.get(flag, True), bool) for flag in ("constant", "squares")):
        raise InputError(f"In {name}({arguments}), constant and squares must be true or false.")
    try:
        return MODELS[name](*(_value(value) for key, _, value in pairs if not key), **options | named)
    except TypeError:
        raise InputError(
            f"{name}({arguments or ''}) lacks an order, or has arguments that {name} does not take."
            " Orders come first, then name=value."
        ) from None


def _value(word: str) -> Any:
    if re.fullmatch(r"-?\d+", word):
        if len(word) > 4 or int(word) > LARGEST_ORDER:
            raise InputError(f"An order of {word:.20} is above the limit of {LARGEST_ORDER}. Use a smaller model.")
        return int(word)
    return (
        float(word)
        if re.fullmatch(r"-?(\d+\.?\d*|\.\d+)(e-?\d+)?", word)
        else {"true": True, "false": False}.get(word, word)
    )
