"""Write the API reference into docs/api/: a page for each package's `__all__`, and one for the results."""

import importlib
import inspect
import pkgutil
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

from docutils import nodes
from sphinx.application import Sphinx

from menulab.notebook import DISPLAYS

ROOT = Path(__file__).resolve().parents[2]
HIDDEN_COLON = "\N{MODIFIER LETTER COLON}"
MODULE_PATH = re.compile(r"\b(?:[a-z_]+\.)+(?=\w)")
RESULTS = "What the functions return. Get these from the functions: the paths of their modules may change."


def packages() -> Iterator[ModuleType]:
    """`menulab` comes first, so a name that two packages offer is described there."""
    tops = sorted((marker.parent for marker in ROOT.glob("*/py.typed")), key=lambda top: (top.name != "menulab", top))
    for folder in (folder for top in tops for folder in sorted(file.parent for file in top.rglob("__init__.py"))):
        package = importlib.import_module(".".join(folder.relative_to(ROOT).parts))
        if getattr(package, "__all__", None):
            yield package


def page(title: str, about: str, paths: list[str], described: dict[int, str]) -> str:
    """A table of the names, then each in full. `described` gives the path under which an object already stands."""
    rows, entries, elsewhere = [], [], []
    for path in paths:
        module, _, name = path.rpartition(".")
        found = getattr(importlib.import_module(module), name)
        if inspect.ismodule(found):
            elsewhere.append(f"- `{name}` is :doc:`{found.__name__}`.")
        elif described.setdefault(id(found), path) != path:
            elsewhere.append(f"- `{name}` is :py:obj:`{described[id(found)]}`.")
        elif inspect.isclass(found) or inspect.isroutine(found):
            rows.append(f"   ~{path}")
            kind, options = ("class", "\n   :members:") if inspect.isclass(found) else ("function", "")
            entries.append(f".. auto{kind}:: {path}{options}")
        else:
            entries.append(f".. autodata:: {path}\n   :no-value:")
    table = "\n".join([".. autosummary::", "   :nosignatures:", "", *rows])
    return "\n\n".join([f"{title}\n{'=' * len(title)}", about, table, "\n".join(elsewhere), *entries]) + "\n"


def pages() -> dict[str, str]:
    texts, described = {}, {}
    for package in packages():
        name = package.__name__
        # Functions before classes, since a reader starts from those.
        paths = [f"{name}.{each}" for each in sorted(package.__all__, key=lambda each: (each[0].isupper(), each))]
        texts[name] = page(name, literal_signs(inspect.getdoc(package) or ""), paths, described)
    results = [path for path in DISPLAYS if id(pkgutil.resolve_name(path)) not in described]
    results.sort(key=lambda path: path.rpartition(".")[2])
    return {**texts, "results": page("Results", RESULTS, results, described)}


def write_pages(app: Sphinx) -> None:
    folder, texts = Path(app.srcdir) / "api", pages()
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for name, text in texts.items():
        (folder / f"{name}.rst").write_text(text, encoding="utf-8")

    def list_pages(_: Sphinx, docname: str, source: list[str]) -> None:
        if docname == "api":
            entries = [f"api/{name}" for name in texts]
            source[0] += "\n".join(["", "## Pages", "", "```{toctree}", ":maxdepth: 1", "", *entries, "```", ""])

    app.connect("source-read", list_pages)


def literal_signs(text: str) -> str:
    """The bars of |Y| are mathematics, which reStructuredText would take for a substitution."""
    return re.sub(r"(`+[^`]*`+)|\|", lambda found: found[1] or r"\|", text)


def hide_colons(app: Sphinx, what: str, name: str, obj: object, options: object, lines: list[str]) -> None:
    """Napoleon would take a property's words up to the first colon for its type."""
    if what in ("property", "attribute", "data") and lines:
        lines[0] = lines[0].replace(":", HIDDEN_COLON)


def tidy_docstring(app: Sphinx, what: str, name: str, obj: object, options: object, lines: list[str]) -> None:
    is_example = False
    for number, line in enumerate(lines):
        is_example = line.lstrip().startswith(">>>") or (is_example and bool(line.strip()))
        if not is_example:
            if attribute := re.match(r"(.*\*\*.*?) -- (.*)", line):
                line = f"{MODULE_PATH.sub('', attribute[1])} – {attribute[2]}"
            lines[number] = literal_signs(line).replace(HIDDEN_COLON, ":")


def skip_tuple_field(app: Sphinx, what: str, name: str, obj: object, skip: bool, options: object) -> bool | None:
    """Python gives each field of a NamedTuple a docstring that says nothing."""
    return True if str(getattr(obj, "__doc__", "")).startswith("Alias for field number") else None


def draw_dashes(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Sphinx puts -- after a parameter's name, and leaves the rest to the smart quotes, which are off."""
    for text in [text for text in doctree.findall(nodes.Text) if text == " -- "]:
        text.parent.children = [nodes.Text(" – ") if each is text else each for each in text.parent.children]


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", write_pages)
    # Napoleon runs between these two.
    app.connect("autodoc-process-docstring", hide_colons, priority=400)
    app.connect("autodoc-process-docstring", tidy_docstring, priority=600)
    app.connect("autodoc-skip-member", skip_tuple_field)
    app.connect("doctree-resolved", draw_dashes)
