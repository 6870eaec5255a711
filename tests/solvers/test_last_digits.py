"""Conclusions that hang on the last digits of the data: the note, its advice, and the audit."""

import re
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest
import scipy.optimize

import exactopt
from exactopt import convex
from support import cases, noted

CREWS = "Minimize\nOBJ: crews\nSubject To\ncover: {} crews >= 1\nGenerals\ncrews\nEnd\n"


def advised_reading(result):
    [note] = [note for note in result.notes if "rounding of its" in note]
    return re.search(r'floats="(\w+)"', note)[1]


@cases(
    "data, place, miss",
    {
        "a seventh": ({"c": [1], "A_eq": [[1 / 7], [1]], "b_eq": [1, 7]}, "row 'eq0'", "5e-17"),
        "a sum": ({"c": [1], "A_ub": [[-1]], "b_ub": [-(0.1 + 0.2)], "bounds": (0, 0.3)}, "row 'ub0'", "4e-17"),
        "crossed bounds": ({"c": [1], "bounds": (0.1 + 0.2, 0.3)}, "the bounds of 'x0'", "4e-17"),
        "no sides": (
            {"c": [1, 1], "A_eq": [[1 / 3, -1], [1, -3]], "b_eq": [0, 0], "bounds": (1, 9)},
            "row 'eq0'",
            "e-1",
        ),
        "rows of a QP": ({"P": [[1]], "q": [0], "A": [[1 / 3], [1]], "b": [1, 3]}, "row 'eq0'", "1e-16"),
        "a ray": ({"c": [-1, 1 / 3], "A_eq": [[3, -1]], "b_eq": [0]}, "the objective", "3.3e-17"),
        "a ray of a QP": ({"P": [[9, -3], [-3, 1]], "q": [-1, 1 / 3]}, "the objective", "3.3e-17"),
        "a square": ({"P": [[7, 1], [1, 1 / 7]], "q": [0, 0]}, "the objective's terms in 'x0', 'x1'", "7e-18"),
        "a table": (
            {"supply": [1 / 3, 2], "demand": [1 - 2 / 3, 1], "cost": [[1, 1], [None, 1]]},
            "the demand",
            "7e-17",
        ),
        "integers": ({"c": [1], "A_eq": [[1 / 3]], "b_eq": [1], "integrality": 1}, "row 'eq0'", "1e-16"),
    },
)
def test_a_status_due_to_rounding(data, place, miss):
    result = exactopt.solve(data, floats="decimal")
    assert result.status in ("infeasible", "unbounded", "nonconvex")
    assert noted(result, f"rounding of its data, in {place}.*{miss}")
    assert exactopt.solve(data, floats=advised_reading(result)).status == "optimal"
    assert exactopt.audit(data, status="optimal", floats="decimal").verdict != "wrong"


def test_the_note_under_other_readings_and_commands():
    data = {"c": [1], "A_eq": [[0.1], [1]], "b_eq": [1, 10]}
    assert noted(exactopt.solve(data, "simplex", floats="binary"), "rounding")
    assert noted(convex.explain(data, floats="binary"), "rounding")


@cases(
    "data",
    {
        "a plain conflict": {"c": [1], "A_eq": [[1 / 3], [1]], "b_eq": [1, 4]},
        "a slight and a plain one": {"c": [1, 1], "A_eq": [[1 / 3, 0], [1, 0], [0, 1]], "b_eq": [1, 3, -1]},
        "exact data": {"c": [1], "A_eq": [[Fraction(1, 3)], [1]], "b_eq": [1, 3 + Fraction(1, 3**40)]},
        "a typed digit": {"c": [1], "A_ub": [[-1], [1]], "b_ub": [-1.000000001, 1]},
        "a saddle": {"P": [[3, 1, 0], [1, 1 / 3, 0], [0, 0, -1]], "q": [0, 0, 0]},
        "integers": {"c": [1], "A_eq": [[1 / 3]], "b_eq": [1.1], "integrality": 1},
    },
)
def test_a_real_miss_gets_no_note_and_no_excuse(data):
    result = exactopt.solve(data, floats="decimal")
    assert result.status in ("infeasible", "nonconvex") and not result.notes
    assert not exactopt.audit(data, status="optimal", floats="decimal").passed


@pytest.mark.parametrize("twelfth", ["0.0833333333333", "0.08333333333333333", "8.33333333333333e-2"])
def test_an_integer_optimum(tmp_path, twelfth):
    (path := tmp_path / "a.lp").write_text(CREWS.format(twelfth))
    result = exactopt.solve(path)
    assert result.objective == 13 and noted(result, "row 'cover': a point with the objective 12")
    assert exactopt.solve(path, floats=advised_reading(result)).objective == 12
    verdicts = [exactopt.audit(path, x=[crews]).verdict for crews in (11, 12, 13, 14)]
    assert verdicts == ["wrong", "approximate", "exact", "wrong"]


def test_no_reading_is_advised_that_would_not_help(tmp_path):
    (path := tmp_path / "a.lp").write_text(CREWS.format("0.0833333"))
    result = exactopt.solve(path)
    assert noted(result, "stands for 1/12, write it so") and not noted(result, "floats")


def test_measured_data_in_an_integer_program_gets_no_note():
    weights = np.random.default_rng(0).random(8)
    result = exactopt.milp(-np.arange(8), integrality=1, bounds=(0, 1), constraints=([weights], None, 2))
    assert result.status == "optimal" and not result.notes


def balance_of_a_chain():
    moves = np.random.default_rng(0).random((4, 4))
    return (moves / moves.sum(axis=1, keepdims=True)).T - np.eye(4)


def test_the_advice_to_loosen_a_row_works():
    rows, sides = np.vstack([balance_of_a_chain(), np.ones(4)]), np.array([0.0, 0, 0, 0, 1])
    data = {"c": [1, 0, 0, 0], "A_eq": rows, "b_eq": sides}
    row, amount = noted(exactopt.solve(data), r"loosen row 'eq(\d)' by (\S+)").groups()
    room = float(amount) * np.eye(5)[int(row)]
    assert exactopt.milp(data["c"], constraints=(rows, sides - room, sides + room)).status == "optimal"
    assert exactopt.audit(data, scipy.optimize.linprog(**data)).verdict == "approximate"
    assert exactopt.audit(data, x=[1, 0, 0, 0]).verdict == "wrong"


def test_an_optimum_at_0_between_rows_that_were_meant_to_be_dependent():
    data = {"c": [-1] * 4, "A_eq": balance_of_a_chain(), "b_eq": [0] * 4, "bounds": (0, 1)}
    result = exactopt.solve(data)
    assert result.objective == 0 and noted(result, "rounding of its data, in rows 'eq0'")
    assert exactopt.audit(data, scipy.optimize.linprog(**data)).verdict == "approximate"


def test_an_optimum_far_out_between_rows_that_were_meant_to_be_parallel():
    data = {"c": [1, 0], "A_ub": [[0.333333333333, -1], [-1, 3]], "b_ub": [0, -1]}
    assert noted(exactopt.solve(data), "rounding of its data, in row 'ub0'")
    assert exactopt.audit(data, status="infeasible").verdict is None


def test_a_large_optimum_that_is_steady_gets_no_note():
    assert not exactopt.linprog([1], [[-0.123456789]], [-1e9]).notes


def test_the_advice_on_a_singular_covariance_works():
    risk = np.cov(np.random.default_rng(11).normal(0.01, 0.04, size=(5, 9)), rowvar=False)
    result = exactopt.solve_qp(risk, np.zeros(9))
    amount = float(noted(result, r"sum of squares, or add (\S+) on")[1])
    assert result.status == "nonconvex" and not noted(result, "floats=")
    assert exactopt.solve_qp(risk + amount * np.eye(9), np.zeros(9)).status == "optimal"


def feasibility(*constraints, **options):
    return exactopt.solve(cp.Problem(cp.Minimize(0), list(constraints)), **options)


def test_cones():
    X, w = cp.Variable((2, 2), PSD=True), cp.Variable(2)
    diagonal, half = [X[0, 0] == 1 / 3, X[1, 1] == 2 / 3], np.ones(2) / np.sqrt(2)
    result = feasibility(*diagonal, X[0, 1] == 2**0.5 / 3)
    amount = float(noted(result, r"rounding of its data, in 'constraint2'.*an error of (\S+)")[1])
    assert feasibility(*diagonal, cp.abs(X[0, 1] - 2**0.5 / 3) <= amount).status == "optimal"
    assert not noted(feasibility(*diagonal, X[0, 1] == 2**0.5 / 2), "rounding")
    assert noted(feasibility(np.outer(half, half) == X, cp.trace(X) == 1, floats="simplest"), "rounding")
    assert noted(feasibility(cp.norm(w) <= 0.70710678, cp.sum(w) >= 1), "rounding of its data, in 'constraint0'")
    assert not feasibility(cp.norm(w) <= 0.60710678, cp.sum(w) >= 1).notes


def test_a_semidefinite_program_in_arrays():
    data = {"C": np.zeros((2, 2)), "A": [np.diag([1, 0]), np.diag([0, 1]), [[0, 0.5], [0.5, 0]]], "b": [1, 2, 2**0.5]}
    assert noted(exactopt.solve(data), "rounding of its data, in 'matrix 3'")
    assert exactopt.audit(data, x=[[1, 2**0.5], [2**0.5, 2]]).verdict is None
    assert exactopt.audit(data, x=[[1, 1], [1, 2]]).verdict == "wrong"


CREW = cp.Variable(integer=True)


@cases(
    "row",
    {
        "a quotient": CREW / 0.666666666667 >= 3,
        "a multiple": 3 * cp.Parameter(value=0.666666666667) <= CREW,
        "the square of a root": cp.sqrt(2) ** 2 <= CREW,
    },
)
def test_a_rounded_number_that_a_model_computes_with(row):
    model = cp.Problem(cp.Minimize(CREW), [row])
    result = exactopt.solve(model)
    assert result.objective == 3 and noted(result, "rounding of its data, in row 'constraint0'")
    assert exactopt.audit(model, x=[2]).verdict == "approximate"


@cases("data", {"a side": {"c": [1], "A_ub": [[1]], "b_ub": [0.3 - 0.2 - 0.1]}, "a cost": {"c": [0.3 - 0.2 - 0.1]}})
def test_what_is_left_of_a_difference(data):
    assert noted(exactopt.solve(data), "stands for 0")
    assert exactopt.audit(data, x=[0]).verdict != "wrong"


def test_sums_of_money_are_not_rounded():
    data = {"c": [-1], "integrality": 1, "constraints": ([["12345.67"]], None, "123456.66")}
    assert not exactopt.solve(data).notes and exactopt.audit(data, x=[10]).verdict == "wrong"
