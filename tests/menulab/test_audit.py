import json
import math
import pkgutil
import re
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import pytest

import menulab
from bounds import InputError, Verdict
from menulab.cli import run
from menulab.display.audit import audit_report
from menulab.terminal import show
from verify.ledger import CLAIMS, Twin
from verify.ledger.methods.comparisons import at_most

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture
def command(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "120")
    monkeypatch.setattr("menulab.progress_bar.LOG_SECONDS", 1e9)
    return lambda *arguments: (run(["audit", *arguments]), *capsys.readouterr())


@pytest.fixture(scope="module")
def whole():
    return menulab.audit(progress=False)


def test_the_whole_audit_passes_with_only_recorded_slips_refuted(whole):
    assert whole.passed
    assert [entry.id for entry in whole] == list(CLAIMS)
    assert {e.id for e in whole if e.verdict is Verdict.REFUTED} == {id for id, claim in CLAIMS.items() if claim.slip}
    assert all(entry.evidence.reason for entry in whole if entry.verdict is Verdict.UNDECIDED)
    assert (whole.chain[0].entry.id, whole.chain[0].entry.verdict) == ("thm:status-product", Verdict.SUPPORTED)
    assert {entry.id for entry in whole.rules if not entry.verdict.holds} == {"top(D1)", "uniform(D1)"}


def test_json_says_how_far_each_verdict_reaches(whole):
    claims = {each["id"]: each for each in json.loads(json.dumps(whole.to_json(), allow_nan=False))["claims"]}
    assert all(each["verdict"] and each["method"] and each["domain"] for each in claims.values())
    assert all(each["domain"].startswith("only for") for each in claims.values() if each["method"] == "enumeration")
    assert claims["eq:cap-stability"]["tightest"]["slack"] == {"kind": "exact", "value": 0, "exact": "0"}
    assert claims["thm:status-product"]["assumed"]["c_0"] == "1/11"


def test_the_report_has_every_claim_and_the_chain_of_trust(whole, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    show(audit_report(whole))
    out = capsys.readouterr().out
    assert max(map(len, out.splitlines())) <= 80
    assert re.search(r"Passed: \d+ proved \(\d+ given premises, \d+ for listed cases only\)", out)
    table, chain = out.split("Chain of trust")
    assert all(re.search(rf"^{re.escape(entry.id)} +{entry.verdict} +{entry.method} ", table, re.M) for entry in whole)
    assert all(f"{link.entry.id} " in chain for link in whole.chain)
    assert "Brouwer" in chain


def test_named_claims_come_with_their_evidence(command):
    status, out, _ = command("eq:inclusion-lower-bound", "slip:hub-prose", "--twins")
    assert status == 0
    assert "twin: 2/3 in place of 5/8: refuted" in out
    assert "counterexample: k = 2: 1/4 ≠ 4/9" in out


@pytest.mark.parametrize(
    ("change", "arguments"),
    [({"check": lambda: [at_most(2, 1, "here")]}, []), ({"twin": Twin("nothing is changed")}, ["--twins"])],
)
def test_a_refuted_claim_or_a_twin_that_survives_fails_the_audit(command, monkeypatch, change, arguments):
    monkeypatch.setattr("verify.ledger.catalogue.CLAIMS", {"hub-sum": replace(CLAIMS["hub-sum"], **change)})
    status, out, _ = command("hub-sum", "--json", *arguments)
    assert (status, json.loads(out)["failures"]) == (1, ["hub-sum"])


@pytest.mark.parametrize(("rule", "status"), [("varopt", 0), ("sim", 0), ("top", 1), ("uniform", 1)])
def test_built_in_rules_on_an_instance(command, rule, status):
    found, out, _ = command("--rule", rule, "--source", "toy", "--json")
    coverage, covariances = json.loads(out)["claims"]
    assert (found, coverage["verdict"], covariances["verdict"]) == (status, ["proved", "refuted"][status], "proved")


def test_an_audit_that_decides_nothing_does_not_say_passed(command):
    status, out, _ = command("--rule", "top", "--source", "toy", "--k", "9")
    assert (status, out.splitlines()[-1]) == (0, "Nothing is established: 2 undecided")


def test_a_counterexample_can_be_checked_by_hand():
    case = menulab.audit(rule="uniform", k=1, progress=False)["uniform(D1)"].evidence.tightest
    assert case.where == "uniform on z = (0, 3/4), k = 1, at v1"
    assert (case.left.exact, case.right.value) == (Fraction(1, 2), pytest.approx(math.exp(-3 / 4)))


def test_own_rules():
    def systematic(request, k):
        """Every second neighbour, from a random start."""
        names = tuple(request.z)
        return {names[::2]: "1/2", names[1::2]: "1/2"}

    def any_subset(request, k):
        menus = list(combinations(request.z, k))
        return dict.fromkeys(menus, Fraction(1, len(menus)))

    def verdicts(rule):
        return [entry.verdict for entry in menulab.audit(rule=rule, source="complete:n=4", k=2, progress=False)]

    assert verdicts(any_subset) == ["proved", "proved"]
    assert verdicts(systematic) == ["proved", "refuted"]
    with pytest.raises(InputError, match="not exactly 1"):
        verdicts(lambda request, k: {(): "1/2"})


def test_a_law_too_large_to_list_is_undecided():
    coverage, covariances = menulab.audit(rule="varopt", source="complete:n=40", k=20, progress=False)
    assert coverage.verdict is Verdict.PROVED
    assert "sampled" in coverage.domain
    assert covariances.verdict is Verdict.UNDECIDED
    assert "too many menus" in covariances.evidence.reason


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["lem:caping"], "the nearest is lem:capping"),
        (["--list", "nothing"], "not in the ledger"),
        (["--list", "--rule", "top"], "leave out"),
        (["top(D1)"], "--rule top"),
        (["--rule", "best"], "choose from varopt"),
        (["--rule", "sim", "--k", "0"], "at least 1"),
        (["--k", "2"], "--rule"),
        (["--rule", "sim", "--source", "missing.csv"], "no such file"),
        (["--seed", "-1"], "seed"),
    ],
)
def test_bad_input_gets_one_line(command, arguments, words):
    status, out, err = command(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err


def test_the_list_checks_nothing(command):
    status, out, _ = command("--list", "--json")
    listed = json.loads(out)["claims"]
    assert (status, [each["id"] for each in listed]) == (0, list(CLAIMS))
    assert "verdict" not in listed[0]


def test_the_map_of_the_paper_names_only_what_exists_and_covers_every_result():
    page = (DOCS / "paper-map.md").read_text(encoding="utf-8")
    rows = [line for line in page.splitlines() if line.startswith("| ") and not line.startswith("| In the paper")]
    names = [re.findall(r"`([^`]+)`", row) for row in rows]
    assert rows and all(names)
    assert all(pkgutil.resolve_name(name) is not None for row in names for name in row)
    labels = set(re.findall(r"\b(?:thm|lem|prop|cor|eq):[\w-]+", page))
    assert {id for id in CLAIMS if re.fullmatch(r"(thm|lem|prop|cor):[^(]+", id)} <= labels <= set(CLAIMS)


def test_the_page_of_slips_files_each_under_its_verdict():
    confirmed, dismissed = (DOCS / "slips.md").read_text(encoding="utf-8").split("## Dismissed")
    slips = [claim for claim in CLAIMS.values() if claim.section == "Slips"]
    assert re.findall(r"^\| `(slip:.*?)`", confirmed, re.M) == [claim.id for claim in slips if claim.slip]
    assert set(re.findall(r"^\| `(slip:.*?)`", dismissed, re.M)) == {claim.id for claim in slips if not claim.slip}
