"""The examples in the manual run, and print what they show."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from menulab.cli import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    """Each fenced block as (language, file name, text)."""
    return re.findall(r"^```(\w*) ?(\S*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def shows(printed, shown):
    """Every digit counts, since results are seeded. Spacing is free, and `...` ends a line early."""
    printed, shown = " ".join(printed.split()), " ".join(shown.split())
    return printed.startswith(shown.removesuffix("...")) if shown.endswith("...") else printed == shown


@pytest.mark.parametrize(
    ("shown", "agrees"),
    [
        ("varopt 4 0.0573 ± 0.0002", True),
        ("varopt 4 0.0574 ± 0.0002", False),
        ("varopt 4 0.0573 ± 0.0003", False),
        ("varopt 4 0.0573", False),
        ("varopt 4 0.057...", True),
        ("varopt 4 0.058...", False),
    ],
)
def test_a_figure_must_agree_to_its_last_digit(shown, agrees):
    assert shows("varopt   4   0.0573 ± 0.0002", shown) is agrees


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


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8").lower(), re.M)
    return [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([\w./-]+\.(?:md|png))?(?:#([\w-]+))?\)", page.read_text(encoding="utf-8"))
    targets = [(page.parent / (target or page.name), section) for target, section in links]
    assert [target for target, _ in targets if not target.is_file()] == []
    assert [(target, section) for target, section in targets if section and section not in anchors(target)] == []
