"""Natural ways to call the public functions work, and wrong ones raise InputError."""

from decimal import Decimal

import numpy as np
import pytest
import sympy

import exactopt
from exactopt import convex
from support import EXAMPLES

x, X = sympy.Symbol("x"), sympy.IndexedBase("X")


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        (lambda: exactopt.solve(exactopt.from_sympy(X[0], [X[0] >= 1])).x, [1]),
        (lambda: exactopt.solve(exactopt.from_sympy(x, x >= 2, variables=x)).x, [2]),
        (lambda: exactopt.solve(exactopt.from_sympy(x**2, None)).x, [0]),
        (lambda: exactopt.linprog([1], method="highs", time_limit=Decimal(60)).objective, 0),
        (lambda: exactopt.linprog([1], time_limit=10**400).objective, 0),
        (lambda: convex.fan(np.zeros((0, 2)), []).x, [0, 0]),
        (lambda: convex.caratheodory([[1]], [5], True).weights, [5]),
        (lambda: (sum([convex.affine([1]), convex.affine([2])]) + 1)([1]), 4),
        (lambda: convex.maximum([convex.affine([1]), 0])([-3]), 0),
    ],
    ids=range(9),
)
def test_natural_calls(call, expected):
    assert call() == expected


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: exactopt.read(None), "expected a path"),
        (lambda: exactopt.read(EXAMPLES / "diet.mps", format=1), "unknown format"),
        (lambda: exactopt.linprog([1]).certificate.save(None), "expected a path"),
        (lambda: exactopt.solve({"c": [1], "floats": "binary"}), "not 'floats'"),
        (lambda: exactopt.solve({"c": [1]}, gap="abc"), "the gap: 'abc' is not a number"),
        (lambda: exactopt.solve_qp(None, [1, 1]), "P must be a sequence"),
        (lambda: exactopt.linprog([1, 1], bounds=[None, (1, 2)]), "must be a sequence"),
        (lambda: exactopt.solve_sdp(np.eye(2), np.eye(2), 1), "A must be a list of matrices"),
    ],
    ids=range(8),
)
def test_wrong_calls(call, message):
    with pytest.raises(exactopt.InputError, match=message):
        call()
