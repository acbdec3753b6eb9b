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
from lackoffit.models.threshold import TAR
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
    "tar": TAR,
    **VOLATILITIES,
    "diffusion": Diffusion,
    "vasicek": lambda: Diffusion("linear", 0.0),
    "cir": lambda: Diffusion("linear", 0.5),
}
LARGEST_ORDER = 500
LARGEST_LAG = 100_000
_TERM = r"([a-z]+)(?:\(([\w.,=\[\]+-]*)\))?"
_NUMBER = r"-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?"
# A column's name is the user's text, so it is taken out before the letter case and the spaces are evened out.
_COLUMN = r"""(?i)\bon\s*=\s*(?:'([^']*)'|"([^"]*)"|(\w+))"""


def parse_model(text: str) -> Model[Any]:
    """The model that a string names.

    Write a name and its arguments as in Python, in any letter case, with or without quotes: ``acd(1,1)``,
    ``garch(1,1,constant=false)``, ``diffusion(linear,0.5)``. The names are acd, logacd, singleindexmem, ar, ma,
    arma, expar, star, tar, arch, garch, gjr, egarch, diffusion, vasicek and cir. A mean may come before a
    variance, as in ``ar(1)-garch(1,1)``. A list of lags goes in brackets, as in ``ar([1,24])``. The column in
    ``tar(1,on=After)`` keeps its letter case.

    Examples
    --------
    >>> import lackoffit as lof
    >>> lof.parse_model("ARMA(1, 1)-GJR(1, 1)")
    GJR(1, 1, ar=1, ma=1)
    >>> lof.parse_model("ar([1,24])-garch(1,1)"), lof.parse_model("tar(1,delay=3,threshold=0.5)")
    (GARCH(1, 1, ar=[1, 24]), TAR(1, delay=3, threshold=0.5))
    """
    column = "".join(found.groups("")) if (found := re.search(_COLUMN, str(text))) else ""
    plain = re.sub(r"""['"](\w+)['"]""", r"\1", re.sub(_COLUMN, "on=column", str(text))).strip().lower()
    plain = re.sub(r"\s*([(),=\[\]+-])\s*", r"\1", plain)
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
        mean: Any = _build(match[1], match[2], {}, column)
        ma, constant = (0, mean.constant) if match[1] == "ar" else (mean.mean.ma, mean.mean.constant)
        options = {"ar": mean.ar_lags, "ma": ma, "constant": constant}
    return _build(match[3], match[4], options, column)


def _build(name: str, arguments: str | None, options: dict[str, Any], column: str) -> Model[Any]:
    words = re.split(r",(?![^\[]*\])", arguments) if arguments else []  # at the commas outside brackets
    pairs = [word.rpartition("=") for word in words]
    named = {key: column if key == "on" else _value(value, key) for key, _, value in pairs if key}
    if any(not isinstance(named.get(flag, True), bool) for flag in ("constant", "squares")):
        raise InputError(f"In {name}({arguments}), constant and squares must be true or false.")
    try:
        return MODELS[name](*(_value(value) for key, _, value in pairs if not key), **options | named)
    except TypeError:
        raise InputError(
            f"{name}({arguments or ''}) lacks an order, or has arguments that {name} does not take."
            " Orders come first, then name=value."
        ) from None


def _value(word: str, key: str = "") -> Any:
    if "[" in word or "]" in word:
        return _lags(word)
    if re.fullmatch(r"-?\d+", word) and key != "threshold":
        if len(word) > 4 or int(word) > LARGEST_ORDER:
            raise InputError(f"An order of {word:.20} is above the limit of {LARGEST_ORDER}. Use a smaller model.")
        return int(word)
    return float(word) if re.fullmatch(_NUMBER, word) else {"true": True, "false": False}.get(word, word)


def _lags(word: str) -> list[int]:
    if not re.fullmatch(r"\[(\d+(,\d+)*,?)?\]", word):
        raise InputError(f"Cannot read {word:.60} as a list of lags. Write whole numbers in brackets, as in [1,24].")
    lags = re.findall(r"\d+", word)
    if len(lags) > LARGEST_ORDER or any(len(lag) > 6 or int(lag) > LARGEST_LAG for lag in lags):
        raise InputError(
            f"The list {word:.60} is above the limit of {LARGEST_ORDER} lags, each at most {LARGEST_LAG:,}. "
            "Use a smaller model."
        )
    return [int(lag) for lag in lags]
