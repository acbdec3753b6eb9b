"""The public surface of the package as plain data. `python -m helpers.surface` prints it, to record a release."""

import inspect
import json
import pkgutil

from lackoffit import cli

MODULES = ["", ".models", ".laws", ".display", ".studies", ".data.datasets"]
# What the book and its API page import or name, beyond the `__all__` of those modules.
SHOWN = [
    "cli:main",
    "laws.brownian:SupBrownian",
    "laws.quadratic:QuadraticForm",
    "models.parameters:Parameters",
    "procedures.check.evidence:Evidence",
    "studies.designs:GARCH_ALTERNATIVES",
    "studies.generators:root_term",
    "studies.tables:compared",
    "studies.tables:load",
    "studies.tables:names",
    "studies.tables:stale",
    "studies.variants:WithHessian",
    "studies.variants:unit_variance_lm",
    *(f"errors:{name}" for name in ("InputError", "UnsupportedError", "ExplosiveError", "LackOfFitWarning")),
]


def arguments(function):
    """Each argument's name, kind and default; None for what cannot be called."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[each.name, each.kind.name, None if each.default is each.empty else repr(each.default)] for each in found]


def flags():
    """The flags of each command, with their defaults and choices."""
    commands = cli.parser()._subparsers._group_actions[0].choices
    return {
        f"{name} {flag}": [repr(action.default), sorted(action.choices or [])]
        for name, command in commands.items()
        for action in command._actions
        for flag in action.option_strings or [action.dest]
    }


def names():
    """Every public name and member, as `pkgutil.resolve_name` reads it, with its arguments."""
    paths = [
        f"lackoffit{module}:{name}" for module in MODULES for name in pkgutil.resolve_name(f"lackoffit{module}").__all__
    ]
    found, seen = {}, set()
    for path in [*paths, *(f"lackoffit.{path}" for path in SHOWN)]:
        thing = pkgutil.resolve_name(path)
        found[path] = arguments(thing)
        if inspect.isclass(thing) and not issubclass(thing, Exception) and thing not in seen:
            seen.add(thing)
            found |= {f"{path}.{name}": arguments(getattr(thing, name)) for name in dir(thing) if name[0] != "_"}
    return found


if __name__ == "__main__":
    parts = {"names": names(), "flags": flags()}
    lines = {
        key: ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in part.items()) for key, part in parts.items()
    }
    print('{"version": 1,\n' + ",\n".join(f'"{key}": {{\n{text}\n}}' for key, text in lines.items()) + "}")
