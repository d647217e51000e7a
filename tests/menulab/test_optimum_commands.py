import json
from fractions import Fraction

import pytest
from matplotlib.figure import Figure

import menulab
from menulab.cli import run
from menulab.plots.optimum import worst_found


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "120")


def answer(capsys, line):
    assert run([*line.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_optimal_lists_a_menu_for_every_copy(capsys):
    result = answer(capsys, "optimal complete:n=2 --k 1")
    assert result["alpha"] == {"kind": "exact", "value": 1.0, "exact": "1"}
    assert result["optimality"] == "proved"
    assert [(menu["arrival"], menu["copy"], menu["state"]) for menu in result["menus"]] == [
        ("request", copy, "any") for copy in (1, 2)
    ]


@pytest.mark.parametrize(
    ("options", "words"), [("--method milp", "the solver's word"), ("--time-limit 0", "NOT settled")]
)
def test_optimal_says_what_is_not_proved(options, words, capsys):
    assert run(f"optimal hubs:m=2,h=6,free=1,present=1/3 --k 1 {options}".split()) == 0
    assert words in capsys.readouterr().out


def test_a_real_instance_is_refused_with_its_size(data, capsys):
    assert run(["optimal", str(data / "manhattan-taxi.csv"), "--k", "2"]) == 2
    out, error = capsys.readouterr()
    assert (out, error.count("\n")) == ("", 1)
    assert "120 arrivals and 120 resources" in error


def test_a_saved_find_gives_the_same_alpha_by_milp(capsys):
    found = answer(capsys, "search --k 1 --max-arrivals 4 --steps 40 --out hunt")
    assert answer(capsys, f"optimal {found['file']} --k 1 --method milp")["alpha"] == found["alpha"]
    assert Fraction(found["score"]["exact"]) == 1 - Fraction(found["alpha"]["exact"]) > 0


def test_the_picture_shows_the_scores_and_both_bounds():
    results = [menulab.search(k, family="nc:m=3", progress=False) for k in (2, 1)]
    rare, paper, found = (list(line.get_ydata()) for line in worst_found(results, Figure().subplots()).lines)
    assert rare == pytest.approx([0.36788] * 2, abs=1e-5)
    assert paper == pytest.approx([1 / 4, 8 / 27])
    assert found == pytest.approx([10 / 73, 8 / 73])
