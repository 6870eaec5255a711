"""Regression-test a solver, here SciPy's, against exact answers. Run it with python or with pytest."""

import scipy.optimize
from hypothesis import given, settings

import exactopt
from exactopt.testing import assert_correct, degenerate_lps


@settings(max_examples=30, deadline=None, derandomize=True, database=None)
@given(degenerate_lps())
def test_degenerate_problems(case):
    assert_correct(case.arguments, scipy.optimize.linprog(**case.arguments))


if __name__ == "__main__":
    test_degenerate_problems()
    print("30 degenerate problems passed. One that is infeasible by only 1e-9:")
    barely = {"c": [1, 1], "A_ub": [[1, 1], [-1, -1]], "b_ub": [1, -1.000000001]}
    print(exactopt.audit(barely, scipy.optimize.linprog(**barely)))
