"""Each notebook runs from a clean kernel."""

from pathlib import Path

import pytest

from tests.notebook_runner import execute

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_shows_tables_and_pictures(path, tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = execute(path, tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.get("data", {}) for output in outputs]
    assert any("image/png" in each for each in shown)
    assert any("<table>" in each.get("text/html", "") for each in shown)
    # A display that fails is printed, not raised.
    assert [output for output in outputs if output.output_type == "error" or output.get("name") == "stderr"] == []
