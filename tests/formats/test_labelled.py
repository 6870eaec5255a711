"""pandas objects are aligned by their labels, which become names."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.optimize

import exactopt
from exactopt import convex
from support import cases

GAIN = pd.Series({"cake": -5, "bread": -2})
USES = pd.DataFrame({"bread": [3, 1], "cake": [7, 5]}, index=["oven", "sugar"])
STOCK = pd.Series({"sugar": 10, "oven": 21})
MOST = pd.Series({"bread": 2, "cake": 9})
BEST = {"bread": Fraction(35, 8), "cake": Fraction(9, 8)}


@cases(
    "uses, stock",
    {
        "a frame": (USES, STOCK),
        "a frame of one column": (USES, STOCK.to_frame()),
        "a list of Series": ([USES.loc["oven"], USES.loc["sugar"][::-1]], [21, 10]),
        "a list of sides": (USES, [21, 10]),
    },
)
def test_linprog(uses, stock):
    result = exactopt.linprog(GAIN, uses, stock)
    assert {name: result.value(name) for name in BEST} == BEST and result.x == [BEST["cake"], BEST["bread"]]
    assert result.slack == [0, 0] and result.con == []


def test_rows_are_named_too():
    assert exactopt.linprog(GAIN, USES, STOCK).dual("oven") == Fraction(-5, 8)


@cases(
    "bounds",
    {
        "a frame": pd.DataFrame({"low": 0, "high": MOST}),
        "a frame with sorted labels": pd.DataFrame({"max": MOST, "min": 0}),
        "a Series of pairs": MOST.map(lambda most: (0, most)),
    },
)
def test_bounds(bounds):
    assert exactopt.linprog(GAIN, bounds=bounds).x == [9, 2]


def test_milp_and_qp():
    kinds = pd.Series({"bread": 0, "cake": 1})
    result = exactopt.milp(GAIN, integrality=kinds, bounds=(0, MOST), constraints=(USES, None, STOCK))
    assert (result.value("cake"), result.value("bread")) == (2, 0)
    hessian = pd.DataFrame([[0, 1], [2, 0]], index=["bread", "cake"], columns=["cake", "bread"])
    assert exactopt.solve_qp(hessian, GAIN).x == [Fraction(5, 2), 2]


def test_transport():
    routes = pd.DataFrame({"plant": ["York", "York", "Leeds", "Leeds"], "shop": [*"XYXY"], "cost": [1, 9, 9, 1]})
    cost = routes.pivot(index="plant", columns="shop", values="cost")
    data = {"supply": pd.Series({"York": 35, "Leeds": 10}), "demand": pd.Series({"Y": 10, "X": 30}), "cost": cost}
    result = exactopt.solve(data)
    assert (result.objective, result.left_over) == (40, {"York": 5})
    plan = pd.DataFrame([[0, 30], [10, 0]], index=["York", "Leeds"], columns=["Y", "X"])
    assert exactopt.audit(data, x=plan).verdict == "exact"


def test_matrices_and_systems():
    turned = pd.DataFrame([[0, 1], [5, 0]], index=["a", "b"], columns=["b", "a"])
    assert [round(lower) for lower, _ in exactopt.eigenvalues(turned).enclosures] == [1, 5]
    first = pd.DataFrame([[1, 0], [0, 0]], index=["b", "a"], columns=["b", "a"])
    assert exactopt.solve_sdp(turned, [first], [1]).objective == 5
    assert convex.farkas(USES, STOCK).x == [BEST["bread"], BEST["cake"]]


def test_an_answer_goes_by_its_labels():
    assert exactopt.audit({"c": GAIN, "A_ub": USES, "b_ub": STOCK}, x=pd.Series(BEST)).verdict == "exact"


def test_rows_that_are_only_numbered():
    assert exactopt.linprog(GAIN, pd.DataFrame([[1, 1]]), pd.Series([1])).objective == -5
    shuffled = pd.Series([1, 9]).iloc[::-1]
    assert exactopt.linprog([-1, 0], pd.DataFrame([[1, 0], [0, 1]]), shuffled).objective == -1


def test_what_is_the_same_in_any_order_needs_no_labels():
    result = exactopt.linprog(GAIN, USES, STOCK, np.ones((1, 2)), [1], [(0, None)] * 2, integrality=[1, 1])
    assert result.objective == -5


@cases(
    "arguments, cause",
    {
        "a missing label": ({"A_ub": USES[["cake"]], "b_ub": STOCK}, "A_ub lacks the column 'bread' of c"),
        "other labels": ({"A_ub": USES, "b_ub": MOST}, "b_ub lacks the inequality 'oven', 'sugar' of A_ub"),
        "a label twice": ({"A_ub": USES, "b_ub": STOCK.iloc[[0, 1, 1]]}, "b_ub has the inequality 'oven' twice"),
        "a list among two orders": ({"A_ub": USES, "b_ub": STOCK, "bounds": [(0, 1), (0, 2)]}, "bounds may follow"),
    },
)
def test_what_cannot_be_aligned_is_named(arguments, cause):
    with pytest.raises(exactopt.InputError, match=cause):
        exactopt.linprog(GAIN, **arguments)


def test_a_dict_that_suits_both_milp_and_linprog():
    def optimum(bounds, width=2):
        return exactopt.solve({"c": [-1] * width, "integrality": 1, "bounds": bounds}).objective

    assert optimum([(0, 1), (2, 3)]) == -4 and optimum(scipy.optimize.Bounds([0, 1], [2, 3])) == -5
    assert optimum((0, [2, 3])) == -5 and optimum(([0, 0, 0], [1, 2, 3]), width=3) == -6
    with pytest.raises(exactopt.InputError, match=r"bounds may be \(lb, ub\)"):
        optimum(([0, 1], [2, 3]))


@pytest.mark.parametrize("hessian", [[[2, 1], [0, 2]], scipy.sparse.tril(np.array([[2, 1], [1, 2]]))])
def test_a_triangular_hessian_is_refused(hessian):
    with pytest.raises(exactopt.InputError, match="P is triangular"):
        exactopt.solve_qp(hessian, [-3, -3])


def test_bounds_of_two_columns_are_never_transposed():
    frame = pd.DataFrame({"x_max": [5, 7], "x_min": [0, 1]}, index=["cake", "bread"])
    for result in exactopt.milp(GAIN, bounds=frame), exactopt.linprog(GAIN, bounds=frame):
        assert result.x == [5, 7]
    assert exactopt.solve({"c": GAIN, "bounds": (frame.x_min, frame.x_max)}).x == [5, 7]
    with pytest.raises(exactopt.InputError, match=r"not \(lb, ub\)"):
        exactopt.linprog(GAIN, bounds=(frame.x_min, frame.x_max))


def test_the_constraints_of_an_sdp():
    matrices = pd.Series({"p": np.diag([1, 0]), "q": np.diag([0, 1])})
    assert exactopt.solve_sdp(np.diag([1, 2]), matrices, pd.Series({"q": 5, "p": 1})).objective == 11


@cases(
    "cost, answer",
    {
        "a frame of one row": (GAIN, pd.DataFrame([{"bread": 0, "cake": 1}])),
        "a frame of one column": (GAIN, pd.Series({"bread": 0, "cake": 1}).to_frame()),
        "a sorted answer": (pd.Series([-1, -2]), pd.Series([0, 1]).iloc[::-1]),
        "a sorted objective": (pd.Series([-1, -2]).sort_values(), pd.Series([0, 1])),
    },
)
def test_other_shapes_of_an_answer(cost, answer):
    assert exactopt.audit({"c": cost, "A_ub": [[1, 1]], "b_ub": [1]}, x=answer).verdict == "exact"


def test_labels_of_several_levels_beside_plain_ones():
    with pytest.raises(exactopt.InputError, match="lacks the column 'oven,bread'"):
        exactopt.linprog(USES.stack(), USES, STOCK)
