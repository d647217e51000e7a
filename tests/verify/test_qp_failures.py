import cvxpy
import pytest

import menulab
from arrivals import benchmark_marginals
from verify import qp
from witness import cap_crucial, solve_witness, split_bands


@pytest.fixture(scope="module")
def witness():
    # The four edges of `a` have z = 1/4, so the largest Φ is Q = 1.
    marginals = benchmark_marginals(menulab.from_dict({"a": {"s": (1, range(4))}}))
    return solve_witness(cap_crucial(split_bands(marginals, "1/4"), "1/4"))


def fail(monkeypatch, how, solvers):
    def solve(problem, solver, **options):
        if solver not in solvers:
            real(problem, solver, **options)
        elif how == "raises":
            raise cvxpy.SolverError
        elif how == "stops early":
            real(problem, solver, **{"max_iter" if solver == "CLARABEL" else "max_iters": 1})

    real = cvxpy.Problem.solve
    monkeypatch.setattr(cvxpy.Problem, "solve", solve)


@pytest.mark.parametrize("how", ["raises", "gives nothing", "stops early"])
def test_another_solver_steps_in_and_a_failure_of_all_is_no_agreement(witness, monkeypatch, how):
    fail(monkeypatch, how, {"CLARABEL"})
    optimum = qp.check_by_qp(witness).optimum
    assert 1 - 1e-5 < optimum.low <= 1 <= optimum.high < 1 + 1e-5
    fail(monkeypatch, how, {"SCS"})
    with pytest.raises(qp.UnsolvedError, match="no cross-check"):
        qp.check_by_qp(witness)
