"""The examples in the manual run, and print what they show."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from menulab.cli import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
DECIMAL = r"-?\d+\.\d+"


def blocks(page):
    """Each fenced block as (language, file name, text)."""
    return re.findall(r"^```(\w*) ?(\S*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def shows(printed, shown):
    """Spacing is free, `...` ends a line early, and a line with a sampled figure may differ in its last digits."""
    printed, shown = " ".join(printed.split()), " ".join(shown.split())
    if shown.endswith("..."):
        return printed.startswith(shown[:-3])
    if "±" not in shown or re.sub(DECIMAL, "#", printed) != re.sub(DECIMAL, "#", shown):
        return printed == shown
    numbers = [[float(each) for each in re.findall(DECIMAL, line)] for line in (printed, shown)]
    return numbers[0] == pytest.approx(numbers[1], rel=0.02, abs=0.005)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if {"console", "pycon"} & {block[0] for block in blocks(p)}], ids=lambda page: page.name
)
def test_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    names = {}
    for language, name, text in blocks(page):
        if name:
            Path(name).write_text(text)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
            names = example.globs
        elif language == "console":
            for session in text.split("$ menulab ")[1:]:
                command, *shown = session.splitlines()
                assert run(shlex.split(command, comments=True)) == command.endswith("# exits with 1")
                printed = capsys.readouterr().out.splitlines()
                assert [line for line in shown if not any(shows(each, line) for each in printed)] == []


def anchor(heading):
    return re.sub(r"[^\w -]", "", heading).replace(" ", "-")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([\w./-]+\.md)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8"))
    headings = {
        target: re.findall(r"^#+ (.*)", (page.parent / target).read_text(encoding="utf-8").lower(), re.M)
        for target, _ in links
    }
    assert [link for link in links if link[1] and link[1] not in map(anchor, headings[link[0]])] == []
