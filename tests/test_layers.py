"""Imports run one way."""

import ast
import subprocess
import sys

import pytest

from helpers import ROOT

MAY_IMPORT = {
    "laws": set(),
    "processes": set(),
    "data": set(),
    "models": {"processes"},
    "procedures": {"laws", "processes", "models"},
    "commands": {"data", "display", "laws", "models", "procedures", "studies"},
    "studies": {"data", "laws", "processes", "models", "procedures"},
    "display": {"laws", "processes", "models", "procedures"},
}
PACKAGE = ROOT / "src" / "lackoffit"


@pytest.mark.parametrize("layer", sorted(path.parent.name for path in PACKAGE.glob("*/__init__.py")))
def test_a_layer_imports_only_those_below_it(layer):
    imported = set()
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ImportFrom) and node.module.startswith("lackoffit."):
                imported.add(node.module.split(".")[1])
    assert imported & set(MAY_IMPORT) <= MAY_IMPORT[layer] | {layer}


def test_importing_the_package_loads_no_graphics():
    code = "import sys, lackoffit; print([m for m in ('matplotlib', 'ipywidgets') if m in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "[]"
