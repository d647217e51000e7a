import re
from fractions import Fraction

import mpmath
import pytest
import sympy

from bounds import InputError
from bounds.standing import STANDINGS
from bounds.worst_case import BEST_RULE, DERIVED_RULE, share_bound, size_bound
from verify.formal.build import FOLDER, THEOREMS


@pytest.mark.parametrize(
    ("epsilon", "sizes"), [("1/4", (114, 36, 2)), (0.1, (2132, 270, 4)), ("1%", (2_344_201, 29_700, 37))]
)
def test_the_sizes_are_the_least_that_reach_the_share(epsilon, sizes):
    found = size_bound(epsilon)
    assert (found.k, found.k_best_rule, found.k_needed) == sizes
    assert share_bound(found.k).loss <= found.epsilon < share_bound(found.k - 1).loss
    assert share_bound(sizes[1]).loss_best_rule == found.epsilon < share_bound(sizes[1] - 1).loss_best_rule


def test_a_size_is_right_to_its_last_digit_past_the_ladder():
    found = size_bound("1e-40")
    with mpmath.workdps(200):
        assert found.k == int(mpmath.ceil((2 + 1 / mpmath.e) * (10**120 - 10**80)))
    assert found.to_json()["k_paper"] is None


@pytest.mark.parametrize("k", [1, 4, 1000, 10**30])
def test_the_losses_are_the_roots_of_the_closed_forms(k):
    found = share_bound(k)
    with mpmath.workdps(100):
        p = (2 + 1 / mpmath.e) / k
        cardano = mpmath.cbrt(p / 2 + mpmath.sqrt(p**2 / 4 + p**3 / 27))
        assert found.loss.low <= cardano - p / (3 * cardano) <= found.loss.high
        assert found.loss_best_rule.low <= 6 / (3 + mpmath.sqrt(9 + 12 * k)) <= found.loss_best_rule.high
    assert found.loss.high - found.loss.low < 1e-15 * found.loss.value


def _coq_formula(text):
    return sympy.sympify(text.replace("INR ", "").replace("exp 1", "E").replace("^", "**"))


@pytest.mark.parametrize(("name", "law"), [("Statement.v", DERIVED_RULE), ("BestRuleStatement.v", BEST_RULE)])
def test_the_inequality_is_the_one_that_coq_checks(name, law):
    text = (FOLDER / "statements" / name).read_text(encoding="utf-8")
    left, right = re.search(r"(INR k \* \(Z - Val\) \^ \d+) <= ([\w *^]+)", text).groups()
    constant = _coq_formula(found[1]) if (found := re.search(r"let c := (.*) in", text)) else None
    k, total, value = sympy.symbols("k Z Val")
    assert _coq_formula(left) == k * (total - value) ** law.power
    ours = (law.whole + law.over_e / sympy.E) * value * total ** (law.power - 1)
    assert sympy.expand(_coq_formula(right).subs({"c": constant} if found else {}) - ours) == 0
    assert float(law.constant) == pytest.approx(float(law.whole + law.over_e / sympy.E))


def test_only_what_coq_builds_is_called_checked():
    assert {each.coq for each in STANDINGS} - {each.statement for each in THEOREMS} == {None}
    assert [each.checked for each in STANDINGS if each.coq is None] == ["not machine-checked"]


@pytest.mark.parametrize("epsilon", [0, 1, "-1%", "many", Fraction(1, 10**301)])
def test_a_loss_out_of_range_is_refused(epsilon):
    with pytest.raises(InputError, match=r"^epsilon: "):
        size_bound(epsilon)
