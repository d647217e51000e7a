"""Every claim gets its verdict, every twin the opposite one, and the ledger covers the paper."""

import graphlib
import random
import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import flint
import pytest
import sympy

from bounds import InputError, Verdict
from verify.ledger import CLAIMS, Method, Scope, find_claim
from verify.ledger.catalogue import MAIN_THEOREM, SECTIONS, beneath
from verify.ledger.methods.comparisons import at_most
from verify.ledger.methods.scalars import Inequality
from verify.ledger.running import run_claims

PAPER = Path(__file__).parents[3] / "shared" / "paper.tex"
# No instance that can be written down meets their hypotheses.
VACUOUS = {"lem:light-completion(run)", "thm:status-product(run)"}
IN_SCALARS = [id for id, claim in CLAIMS.items() if claim.scope not in (Scope.CLASS, Scope.SAMPLES)]


def test_every_labelled_statement_of_the_paper_is_a_claim():
    if not PAPER.is_file():
        pytest.skip("the paper's source is not beside this checkout")
    text = PAPER.read_text(encoding="utf-8")
    labels = set(re.findall(r"\\label\{((?:thm|lem|prop|cor|eq):[^}]+)\}", text))
    assert {id for id in CLAIMS if re.fullmatch(r"(thm|lem|prop|cor|eq):[^(]+", id)} == labels
    results = re.findall(r"\\begin\{(?:theorem|lemma|proposition|corollary|restatable)\}", text)
    # The introduction's informal theorem is the one result without a label.
    assert len(results) == sum(not label.startswith("eq:") for label in labels) + ("informal-theorem" in CLAIMS)


def test_ids_are_distinct_and_premises_exist_without_circles():
    assert len(CLAIMS) == sum(len(section.claims) for section in SECTIONS)
    order = graphlib.TopologicalSorter({id: claim.rests_on for id, claim in CLAIMS.items()}).static_order()
    assert set(order) == set(CLAIMS)


def test_the_main_theorem_rests_on_every_lemma_of_its_proof():
    lemmas = {id for id in CLAIMS if re.fullmatch(r"(thm|lem|cor):[^(]+", id)} - {"thm:needy-lower"}
    assert lemmas <= set(beneath([CLAIMS[MAIN_THEOREM]]))


@pytest.mark.parametrize("id", CLAIMS)
def test_the_check_accepts_the_truth_and_refutes_the_twin(id):
    claim = CLAIMS[id]
    true, false = claim.run(twin=bool(claim.slip)), claim.run(twin=not claim.slip)
    if id in VACUOUS:
        assert (true.verdict, true.met) == (Verdict.UNDECIDED, 0)
        assert true.reason and claim.trusts
    else:
        assert true.verdict is (Verdict.SUPPORTED if claim.scope is Scope.SAMPLES else Verdict.PROVED)
        assert 0 < true.met <= true.cases
        assert true.tightest.slack.value > -1e-20
        assert bool(true.steps) == (id in IN_SCALARS) == (true.method in (Method.SYMBOLIC, Method.INTERVAL))
    assert false.verdict is Verdict.REFUTED
    assert false.tightest.where
    assert false.tightest.left.value != false.tightest.right.value
    assert false.tightest.equal or false.tightest.slack.value < 0


def by_flint(expression, values):
    """A second opinion, which shares no code with the provers."""
    expression = sympy.sympify(expression, strict=True)
    if expression in values:
        return values[expression]
    if expression.is_Rational:
        return flint.arb(expression.p) / expression.q
    parts = [by_flint(each, values) for each in expression.args]
    if expression is sympy.E or isinstance(expression, sympy.exp):
        return (parts[0] if parts else flint.arb(1)).exp()
    if isinstance(expression, sympy.log):
        return parts[0].log()
    if expression.is_Pow:
        return parts[0] ** (int(expression.exp) if expression.exp.is_Integer else parts[1])
    return sum(parts) if expression.is_Add else sympy.prod(parts, start=flint.arb(1))


@pytest.mark.parametrize("id", [id for id in IN_SCALARS if not CLAIMS[id].slip])
def test_no_random_point_contradicts_a_proved_inequality(id):
    draw, inequalities = random.Random(0), [each for each in CLAIMS[id].check() if isinstance(each, Inequality)]
    assert inequalities
    for inequality in inequalities * 25:
        values = {}
        for variable, each in inequality.region.ranges.items():
            low, share = by_flint(each.low, values), draw.choice([draw.random(), 10 ** -draw.uniform(0, 9)])
            if each.high == sympy.oo:
                values[variable] = low + draw.choice([share, 1 / share])
            else:
                values[variable] = low + (by_flint(each.high, values) - low) * draw.choice([share, 1 - share])
        gap = by_flint(inequality.large, values) - by_flint(inequality.small, values)
        assert not gap < 0, (str(inequality), values)


def with_check(monkeypatch, id, check):
    changed = {**CLAIMS, id: replace(CLAIMS[id], check=check)}
    monkeypatch.setattr("verify.ledger.running.CLAIMS", changed)


def test_a_deduction_is_no_better_than_its_premises(monkeypatch):
    theorem = CLAIMS["thm:prelim-mis"]
    assert theorem.run().verdict is Verdict.PROVED
    assert run_claims([theorem])[theorem.id].verdict is Verdict.SUPPORTED
    with_check(monkeypatch, "mis-calls", lambda: [at_most(1, 0, "broken")])
    entry = run_claims([theorem])[theorem.id]
    assert (entry.verdict, entry.evidence.reason) == (Verdict.UNDECIDED, "it rests on mis-calls, which is refuted")


@pytest.mark.parametrize(
    ("id", "target", "broken"),
    [
        ("eq:endpointprice", "crucial.prices_at", lambda capping, loads: loads * 0),
        ("cap-factorial", "capping.degree_cap", lambda eta, tau: 10),
        ("thm:prelim-mis", "correlation.mis_budget", lambda zeta, degree: 1),
        ("prop:hub-upper", "hubs.exact_loss", lambda menus: Fraction(0)),
        ("eq:new-benchmark-score", "crucial.exact", lambda graph: []),
    ],
)
def test_a_fault_in_the_product_refutes_the_claim(monkeypatch, id, target, broken):
    monkeypatch.setattr(f"verify.ledger.sections.{target}", broken)
    assert CLAIMS[id].run().verdict is Verdict.REFUTED


@pytest.mark.parametrize(
    ("typed", "nearest"),
    [("lem:caping", "lem:capping"), ("witness", "lem:witness"), ("eq:cap-stabilty", "eq:cap-stability")],
)
def test_an_unknown_id_suggests_the_nearest(typed, nearest):
    with pytest.raises(InputError, match=f"the nearest is {nearest},"):
        find_claim(typed)
