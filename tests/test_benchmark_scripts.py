"""The benchmarks are too slow to run here, but they must keep up with the code that they call."""

import importlib
import re

import pytest

from benchmarks.timing import MENULAB, ROOT, run

SCRIPTS = re.findall(r"-m (benchmarks\.\w+)", (ROOT / "Makefile").read_text())


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_that_make_runs_imports_and_says_how_it_is_run(name):
    assert f"python -m {name}" in importlib.import_module(name).__doc__


def test_a_timed_command_gives_its_json():
    assert run(*MENULAB, "bound", "--epsilon", "0.01").result["k"] == 2_344_201
