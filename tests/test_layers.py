"""Imports run one way, also those inside a function or for type checkers only."""

import ast
import graphlib
import subprocess
import sys

import pytest

from helpers import ROOT

# A folder may import those before it.
LAYERS = [
    "laws",
    "processes",
    "fitting",
    "models",
    "adapters",
    "inference",
    "procedures",
    "studies",
    "data",
    "display",
    "commands",
]
PACKAGE = ROOT / "src" / "lackoffit"
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imports(module):
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            found |= {
                name if (name := f"{node.module}.{alias.name}") in MODULES else node.module for alias in node.names
            }
    return found & MODULES.keys()


def layer_of(module):
    return [*module.split("."), ""][1]


def test_the_folders_are_the_layers_and_the_tests_mirror_them():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)
    assert {path.parent.name for path in (ROOT / "tests").glob("*/test_*.py")} == {*LAYERS, "book"}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_before_it(layer):
    used = {layer_of(other) for module in MODULES if layer_of(module) == layer for other in imports(module)}
    assert not used & set(LAYERS[LAYERS.index(layer) + 1 :])


def test_there_is_no_circle():
    order = graphlib.TopologicalSorter({module: imports(module) for module in MODULES}).static_order()
    assert set(order) == MODULES.keys()


def test_importing_the_package_loads_no_graphics_and_no_package_that_an_adapter_serves():
    unwanted = "matplotlib", "ipywidgets", "arch", "statsmodels", "pmdarima", "sklearn"
    code = f"import sys, lackoffit; print([m for m in {unwanted} if m in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "[]"
