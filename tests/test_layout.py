"""The code's shape: released import paths work, no modules import in a circle, and one type name means one thing."""

import ast
import graphlib
import importlib
import pkgutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from menulab_base.former_paths import PRESENT_PATHS

ROOT = Path(__file__).parents[1]
FILES = [file for marker in ROOT.glob("*/py.typed") for file in sorted(marker.parent.rglob("*.py"))]
TREES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts): ast.parse(file.read_text(encoding="utf-8"))
    for file in FILES
}


def test_every_name_that_a_release_offered_is_found():
    missing = []
    for path in (ROOT / "tests" / "stored" / "import-paths.txt").read_text().split():
        try:
            pkgutil.resolve_name(path)
        except (ImportError, AttributeError):
            missing.append(path)
    assert missing == []


def test_a_former_path_gives_the_present_module_itself():
    for former, present in PRESENT_PATHS.items():
        module = importlib.import_module(former)
        assert module is importlib.import_module(present) and module.__spec__.name == present


def test_former_paths_work_as_a_programs_first_imports():
    program = """
from bounds.runtime.errors import InputError
import bounds.quantity, bounds
from bounds import rational
assert bounds.InputError is InputError and bounds.quantity.Exact is bounds.Exact
assert bounds.verdict.Verdict is bounds.Verdict and rational.__name__ == "bounds.numbers.rational"
"""
    assert subprocess.run([sys.executable, "-c", program], cwd=ROOT).returncode == 0


def test_a_path_that_never_was_is_not_found():
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("witness.ladder")
    assert not hasattr(importlib.import_module("lca"), "bands")


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions and for types count too."""
    imports = {
        name: {
            target
            for node in ast.walk(tree)
            if isinstance(node, ast.ImportFrom)
            for target in (node.module, *(f"{node.module}.{each.name}" for each in node.names))
            if target in TREES
        }
        for name, tree in TREES.items()
    }
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(TREES) > 200


def test_no_two_classes_share_a_name():
    names = Counter(node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef))
    assert len(names) > 100 and [name for name, count in names.items() if count > 1] == []
