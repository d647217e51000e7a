from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import menulab
from arrivals import benchmark_marginals
from bounds import InputError
from tests.reference import matching_number, random_instance
from verify import Optimum, check_by_lp, check_by_qp
from verify.lp import find_fault
from witness import Draw, Realization, cap_crucial, solve_witness, split_bands

HALF = Fraction(1, 2)


def test_the_lp_optimum_is_the_matching_number(toy_run):
    assert toy_run.lp.passed
    for outcome, optimum in zip(toy_run.lp.realizations.outcomes, toy_run.lp.optima, strict=True):
        assert len(optimum.matching) == len(optimum.cover) == matching_number([draw.menu for draw in outcome.draws])


def path(first, second, retained=2):
    """H is the path u – a – v – b."""
    return Realization(1, (Draw("a", "s", ("u", "v"), None, first), Draw("b", "s", ("v",), None, second)), retained)


@pytest.mark.parametrize(
    ("outcome", "message"),
    [
        (path({"u": HALF}, {"u": HALF}), "outside H"),
        (path({"u": -HALF}, {}), "negative"),
        (path({"u": HALF, "v": HALF + Fraction(1, 10**30)}, {}), "overloads"),
        (path({"v": HALF}, {"v": Fraction(1)}), "overloads the vertex 'v'"),
        (path({}, {}, retained=1), "ν(H) = 1"),
    ],
)
def test_the_lp_check_says_no(toy_run, outcome, message):
    good = path({"u": HALF, "v": HALF}, {"v": HALF})
    checked = check_by_lp(replace(toy_run.lp.realizations, outcomes=(good, outcome)))
    (failure,) = checked.failures
    assert failure.startswith("outcome 1") and message in failure


@pytest.mark.parametrize(
    ("matching", "cover", "message"),
    [
        ({0: "v", 1: "v"}, {0, 1}, "not a matching"),
        ({0: "v", 1: "u"}, {0, 1}, "not a matching"),
        ({0: "u", 1: "v"}, {1, "v"}, "not a cover"),
        ({0: "v"}, {0, 1}, "1 edges"),
    ],
)
def test_the_solver_is_not_trusted(matching, cover, message):
    assert message in find_fault(path({}, {}), Optimum(matching, frozenset(cover)))


def solved(instance, benchmark=None, **options):
    return solve_witness(cap_crucial(split_bands(benchmark_marginals(instance, benchmark), "1/4"), "1/4"), **options)


def test_the_qp_has_its_closed_form():
    # The four edges of `a` have z = 1/4, and `b` takes one of 5 others: nothing beats the benchmark, so Φ = Q = 1.
    optimum = check_by_qp(solved(menulab.from_dict({"a": {"s": (1, range(4))}, "b": {"s": (1, range(4, 9))}}))).optimum
    assert 1 - 1e-6 < optimum.low <= 1 <= optimum.high < 1 + 1e-6


def test_the_qp_prices_an_edge_with_room_to_grow():
    # With q halved by hand, the one edge could carry 1 against q = 1/2. Φ peaks at the prices 1/2: q (1 + δ/4).
    witness = solved(menulab.from_dict({"a": {"s": (1, ["v"])}}))
    halved = replace(witness.capping, loads=np.array([0.5, 0.5]), exact_loads=(HALF, HALF))
    qp = check_by_qp(solve_witness(halved))
    assert qp.optimum.low <= (1 + 1 / 64) / 2 <= qp.optimum.high < qp.optimum.low + 1e-6
    assert qp.prices == pytest.approx([0.5, 0.5], abs=1e-3)
    assert qp.agrees


@pytest.mark.parametrize("seed", [None, 0, 5, 7])
def test_the_witness_nearly_attains_the_qp(toy, seed):
    witness = solved(toy if seed is None else random_instance(seed))
    qp = check_by_qp(witness)
    assert qp.agrees
    assert qp.optimum.high - qp.optimum.low < 1e-4
    assert qp.objective.value == pytest.approx(qp.optimum.value, rel=0.005)


def test_the_qp_disagrees_with_a_poor_witness_and_refuses_a_sampled_one(toy):
    witness = solved(toy)
    assert not check_by_qp(replace(witness, loads=witness.loads * 0.8)).agrees
    with pytest.raises(InputError, match="sampled"):
        check_by_qp(solved(toy, "shuffled", effort="1/1000"))
