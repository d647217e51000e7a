import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

import menulab
from bounds.standing import PROVENANCE, STANDINGS
from menulab.cli import run
from menulab.display import bound as display
from menulab.display.html import to_html
from menulab.plots.style import detached_axes
from verify.even_loads import running


def answer(capsys, *arguments):
    assert run(["bound", *arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_json_of_each_call(capsys):
    sizes = answer(capsys, "--epsilon", "0.01")
    assert (sizes["k"], sizes["k_best_rule"]) == (2_344_201, 29_700)
    shares = answer(capsys, "--k", "4")
    assert 0.387729 < shares["ratio"]["low"] <= shares["ratio"]["high"] < 0.38773
    assert shares["loss_lower_bound"]["value"] == pytest.approx(0.36787944 / 4)
    proof = answer(capsys, "toy", "--k", "2")
    assert proof["benchmark"]["exact"] == "93/25" and proof["ratio"]["kind"] == "enclosed"
    short = sum(Fraction(edge["mass"]["exact"]) - Fraction(edge["served"]["exact"]) for edge in proof["short_edges"])
    assert short == Fraction(93, 25) - Fraction(proof["served"]["exact"])
    assert [each["id"] for each in proof["lemmas"] if each["verdict"] == "proved"] == list(display.STEPS)


@pytest.mark.parametrize(
    "arguments", ["", "--k 0", "--k 1e301", "--k 2 --epsilon 1%", "toy", "toy --epsilon 1%", "--k 2 --rule sim"]
)
def test_bad_arguments_get_one_line(arguments, capsys):
    assert run(["bound", *arguments.split()]) == 2
    assert re.fullmatch(r"error: \w+: [^\n]+; [^\n]+\n", capsys.readouterr().err)


def test_a_refuted_step_is_named_and_fails_the_command(capsys):
    # Thirty equal arrivals all keep the same one of thirty resources.
    assert run(["bound", "complete:n=30", "--k", "1", "--rule", "top"]) == 1
    out = capsys.readouterr().out
    assert "fails (D1)" in out and re.search("Refuted here: .*Theorem 1", out) and "guarantees" not in out


def test_a_solver_that_fails_is_reported(capsys, monkeypatch):
    propose = running.propose_targets
    monkeypatch.setattr(running, "propose_targets", lambda *given: 0 * propose(*given))
    run(["bound", "toy", "--k", "2"])
    assert "The QP did not converge" in capsys.readouterr().out


def test_the_manual_gives_the_standing_that_the_code_has():
    page = (Path(__file__).parents[2] / "docs" / "bound.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\|[^|]+\| ([\w -]*checked[\w ]*) \|(?: `(.+)`)? \|$", page, re.M)
    assert rows == [(each.checked, each.coq or "") for each in STANDINGS]
    assert PROVENANCE in page


def test_the_views_show_the_run_and_keep_names_as_text():
    instance = menulab.from_dict(
        {"<b>$a$": {"t": (1, ["u", "v"])}, "b": {"t": ("1/2", ["u"])}, "c": {"t": ("1/2", ["v"])}}
    )
    result = menulab.bound(instance, 1, progress=False)
    for parts in (display.instance_bound(result), display.removal(result.removal(arrival="<b>$a$"))):
        assert "&lt;b&gt;$a$" in to_html(parts)
    bars = menulab.plots.short_edges(result, detached_axes(6, 4)).containers
    assert sum(bar.get_width() for bar in bars[2]) == pytest.approx(result.benchmark.value - result.served.value)
    assert result.served.value < result.benchmark.value
    labels = [text.get_text() for text in menulab.plots.load_shift(result, detached_axes(6, 4)).get_yticklabels()]
    assert sum("removed" in label for label in labels) == 1


def test_the_picture_puts_a_measured_loss_under_the_bounds():
    measured = menulab.loss("toy", [1, 2, 4], exact=True, progress=False)
    ax = menulab.plots.loss_bounds(measured, detached_axes(6, 4), most_k=2)
    derived, best, rare, needy, toy = (list(each.get_ydata()) for each in ax.lines)
    assert needy == pytest.approx([1 / 4, 4 / 27]) and len(toy) == 2
    assert all(min(derived[at], best[at]) > rare[at] > needy[at] > toy[at] for at in (0, 1))
