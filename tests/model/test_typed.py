"""A float means the number that was typed or worked out, where that is plain beyond doubt."""

import random
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
import scipy.optimize
import scipy.sparse
import sympy

import exactopt
from exactopt import convex
from exactopt.formats.arrays import ArrayReader
from exactopt.model.numbers import exact, to_fraction
from support import cases, noted, plain


def meant(value):
    return to_fraction(exact(value, "typed"))


@pytest.mark.parametrize(
    ("value", "meaning"),
    [
        (0.7 * 3, "21/10"),
        (-1 / 12, "-1/12"),
        (1.1 * 100, "110"),
        (1 - 0.9999, "0.0001"),
        (100.1 - 100, "0.1"),
        (25 / 60 * 17.35, "347/48"),
        (1e9 / 3, "1000000000/3"),
        (2.0**60, 2**60),
        (2.0**-60, Fraction(1, 2**60)),
        (1e15 + 1, 10**15 + 1),
        (np.float32(2**30), 2**30),
        (np.array(1 / 3), "1/3"),
        (sympy.Float(1 / 3), "1/3"),
    ],
)
def test_what_was_worked_out(value, meaning):
    assert meant(value) == Fraction(meaning)


@pytest.mark.parametrize(
    "value",
    [0.1, 6.022e23, 1 + 1e-12, 1 + 2.0**-40, 1 / 3 + 1e-12, 0.33333333333333, np.pi, 2**0.5, 1e-320, np.float32(1 / 3)],
)
def test_what_keeps_its_digits(value):
    assert meant(value) == Fraction(str(value))


def test_of_a_million_random_doubles_at_most_one_changes():
    generator, reader = np.random.default_rng(0), ArrayReader()
    reader.vector(np.concatenate([generator.random(500_000), generator.normal(0, 100, 500_000)]), "measured")
    assert len(reader.meanings) <= 1


def worked_out(rng):
    """The same sum in floats and in Fractions."""
    price, other = (Fraction(rng.randint(1, 5000), 100) for _ in range(2))
    rate, minutes = Fraction(rng.randint(1, 99), 100), rng.randint(1, 90)
    formula, numbers = rng.choice(
        [
            (lambda a, b: a / b, [rng.randint(1, 200), rng.randint(1, 200)]),
            (lambda a, b: a * b, [price, rate]),
            (lambda a, b: a - b, [price + other, other]),
            (lambda *a: sum(a), [Fraction(rng.randint(1, 5000), 100) for _ in range(10)]),
            (lambda a: 1 - a, [rate]),
            (lambda a, b: a / 60 * b, [minutes, price]),
            (lambda a, b: a / (a + b), [minutes, rng.randint(1, 2000)]),
        ]
    )
    return formula(*map(float, numbers)), formula(*map(Fraction, numbers))


def test_an_array_is_read_as_its_entries_are():
    rng = random.Random(0)
    values = [worked_out(rng)[0] * rng.choice([1, 1, -1e-7, 1e9]) for _ in range(20_000)]
    values += [sign * 2.0**k for k in range(-1074, 1024, 7) for sign in (1, -3 / 4)] + [0.0, 1e308, 2.0**53 + 2]
    assert plain(ArrayReader().vector(np.array(values), "values")) == list(map(meant, values))


def in_arrays(cost, rows, sides):
    return exactopt.milp([-c for c in cost], integrality=[1, 1, 0], constraints=(rows, None, sides)).objective * -1


def in_pulp(cost, rows, sides):
    model = pulp.LpProblem("shop", pulp.LpMaximize)
    x = [model.add_variable(f"x{j}", 0, cat="Integer" if j < 2 else "Continuous") for j in range(3)]
    model += pulp.lpDot(cost, x)
    for row, side in zip(rows, sides):
        model += pulp.lpDot(row, x) <= side
    return exactopt.solve(model).objective


def in_pyomo(cost, rows, sides):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), domain=lambda _, j: pyo.NonNegativeIntegers if j < 2 else pyo.NonNegativeReals)
    model.gain = pyo.Objective(expr=sum(c * model.x[j] for j, c in enumerate(cost)), sense=pyo.maximize)
    model.rows = pyo.Constraint(range(2), rule=lambda m, i: sum(a * m.x[j] for j, a in enumerate(rows[i])) <= sides[i])
    return exactopt.solve(model).objective


def in_cvxpy(cost, rows, sides):
    x = cp.hstack([cp.Variable(2, integer=True), cp.Variable(1)])
    return exactopt.solve(cp.Problem(cp.Maximize(cost @ x), [np.array(rows) @ x <= sides, x >= 0])).objective


@pytest.mark.parametrize("solved", [in_arrays, in_pulp, in_pyomo, in_cvxpy])
def test_typed_models_get_the_answer_of_the_same_models_in_fractions(solved):
    def model_of(numbers):
        return numbers[:3], [numbers[3:6], numbers[6:9]], numbers[9:]

    for seed in range(25):
        rng = random.Random(seed)
        floats, fractions = map(list, zip(*(worked_out(rng) for _ in range(11))))
        assert solved(*model_of(floats)) == in_arrays(*model_of(fractions)), seed


def test_one_note_gives_the_count_and_an_example():
    result = exactopt.linprog([1 / 3, 0.1], [[-1 / 3, -0.7 * 3]], [-1])
    [note] = result.notes
    assert "3 different floats" in note and "0.3333333333333333 as 1/3" in note
    assert not exactopt.linprog([0.1, 2.0**60]).notes


X = sympy.Symbol("x")


@cases(
    "call",
    {
        "QP": lambda: exactopt.solve_qp([[3, 1], [1, 1 / 3]], [0, 0]),
        "SDP": lambda: exactopt.solve_sdp([[1 / 3]], [[[1]]], [1]),
        "transport": lambda: exactopt.solve_transport([1 / 3] * 3, [1], [[1]] * 3),
        "sparse": lambda: exactopt.linprog([1], scipy.sparse.csr_array([[-1 / 3]]), [-1]),
        "SymPy": lambda: exactopt.solve(exactopt.from_sympy(X, [X * (1 / 3) >= 1])),
        "eigenvalues": lambda: exactopt.eigenvalues([[1 / 3]]),
        "Farkas": lambda: convex.farkas([[1 / 3], [1]], [1, 3]),
        "a hull": lambda: convex.caratheodory([[1 / 3]], [1 / 3]),
        "minimax": lambda: convex.minimax([[1 / 3]], [0]),
    },
)
def test_it_is_the_default_wherever_floats_come_in(call):
    result = call()
    assert result.status in ("optimal", "enclosed", "feasible", "inside") and noted(result, "as -?1/3")


@pytest.mark.parametrize("shape", [np.array, np.ndarray.tolist, scipy.sparse.coo_array])
@pytest.mark.parametrize("measured", [0, 1, 300])
def test_transport_costs(shape, measured):
    generator = np.random.default_rng(measured)
    tops, bottoms = generator.integers(1, 50, (2, 20, 20))
    cost, fractions = tops / bottoms, np.vectorize(Fraction)(tops.astype(object), bottoms.astype(object))
    for place in generator.permutation(400)[:measured]:
        cost.flat[place] = value = generator.random()
        fractions.flat[place] = Fraction(repr(value))
    found, expected = (exactopt.solve_transport([], [], table) for table in (shape(cost), fractions))
    assert found.objective == expected.objective and noted(found, "different floats")


def test_costs_with_too_many_denominators_keep_their_digits():
    cost = 1 / np.arange(1, 250_001).reshape(500, 500)
    problem = exactopt.as_problem({"supply": [], "demand": [], "cost": cost})
    assert problem.denominator == 10**23 and noted(problem, "keep their decimal digits")


def test_a_solvers_answer_is_never_read_so():
    data = {"c": [1], "bounds": (0.3, 1)}
    for floats in (None, "typed"):
        report = exactopt.audit(data, x=[0.1 + 0.2], floats=floats)
        assert report.verdict == "approximate" and report.objective_error == Fraction(4, 10**17)
    data = {"c": [1], "integrality": [1], "constraints": ([[1 / 12]], 1, np.inf)}
    assert exactopt.audit(data, scipy.optimize.milp(**data)).verdict == "exact"


def test_a_text_file_means_what_it_says_unless_a_reading_is_asked_for(tmp_path):
    (path := tmp_path / "a.lp").write_text("min\n x\nst\n x >= 0.3333333333333333\nend\n")
    assert exactopt.solve(path).objective == Fraction("0.3333333333333333")
    assert exactopt.solve(path, floats="typed").objective == Fraction(1, 3)
    path.write_text("min\n x\nst\n x >= 0.3000000000000000400000001\nend\n")
    assert exactopt.solve(path, floats="typed").objective == Fraction("0.3000000000000000400000001")
