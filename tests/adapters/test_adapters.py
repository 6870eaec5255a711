import subprocess
import sys
from fractions import Fraction

import cvxpy as cp
import highspy
import numpy as np
import ot
import pulp
import pytest
import scipy.optimize
import sympy

import exactopt
from support import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def test_highspy():
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(EXAMPLES / "workshop.lp"))
    assert exactopt.as_problem(highs) == exactopt.as_problem(highs.getLp()) == exactopt.read(EXAMPLES / "workshop.lp")
    highs.run()
    assert exactopt.audit(highs).verdict == "approximate"
    highs.changeColIntegrality(0, highspy.HighsVarType.kInteger)
    assert exactopt.solve(highs).value("tables") == 12


def test_scipy():
    arguments = {"c": [-1, -2], "A_ub": [[3, 1]], "b_ub": [1], "A_eq": [[1, -1]], "b_eq": [0.1], "bounds": (None, 5)}
    report = exactopt.audit(arguments, scipy.optimize.linprog(**arguments))
    assert report.passed and report.objective == Fraction(-5, 8) and abs(report.duality_gap) < 1e-12
    arguments["bounds"] = (3, 5)
    assert exactopt.audit(arguments, scipy.optimize.linprog(**arguments)).claimed_status == "infeasible"


def test_pulp():
    model = pulp.LpProblem("demo", pulp.LpMaximize)
    x, y = model.add_variable("x", 0, 2), model.add_variable("y", 0)
    model += x + y + 5
    model += x + 3 * y <= 4, "cap"
    model += x - y >= -1
    outcome = model.solve(pulp.HiGHS(msg=False))
    assert not hasattr(model, "status") or exactopt.audit(model).passed
    assert exactopt.audit(model, outcome).passed and exactopt.solve(model).objective == Fraction(23, 3)
    y.varValue = 1
    assert exactopt.audit(model, outcome).violations["row"] == ("cap", 1)
    model += x >= 3
    report = exactopt.audit(model, model.solve(pulp.HiGHS(msg=False)))
    assert report.passed and report.claimed_status == "infeasible"


def test_cvxpy():
    x, t = cp.Variable((2, 2), nonneg=True, name="x"), cp.Variable(name="t")
    model = cp.Problem(cp.Maximize(x[0, 1] - t + 2), [3 * cp.sum(x) <= 1, t == 1])
    model.solve(cp.HIGHS)
    report = exactopt.audit(model)
    assert report.passed and report.objective == Fraction(4, 3)
    x.value = np.array([[0, 0], [1 / 3, 0]])
    assert "not optimal" in str(exactopt.audit(model))
    with pytest.raises(exactopt.InputError, match="not a linear or quadratic"):
        exactopt.solve(cp.Problem(cp.Minimize(cp.exp(t))))


def test_cvxpy_with_variables_of_its_own():
    t = cp.Variable(2)
    model = cp.Problem(cp.Minimize(cp.norm1(t - np.array([1, 2]))), [cp.sum(t) == 0])
    model.solve(cp.HIGHS)
    assert exactopt.audit(model).passed and exactopt.audit(model).objective == 3


def test_pot():
    rng = np.random.default_rng(0)
    supply, demand, cost = rng.dirichlet(np.ones(6)), rng.dirichlet(np.ones(9)), rng.random((6, 9))
    plan, log = ot.emd(supply, demand, cost, log=True)
    table = {"supply": supply, "demand": demand, "cost": cost}
    assert exactopt.audit(table, x=plan, y=(log["u"], log["v"]), objective=log["cost"]).verdict == "approximate"
    assert exactopt.audit(table, np.outer(supply, demand)).verdict == "wrong"


def test_sympy():
    x, y = sympy.Symbol("x", nonnegative=True), sympy.Symbol("y")
    problem = exactopt.from_sympy(0.1 * y - x + 1, {"cap": 3 * y <= 1 + x, "sign": x >= 0}, maximize=True)
    assert (problem.row_names, exactopt.solve(problem).objective) == (["cap", "sign"], Fraction(31, 30))
    for objective, rows in [
        (x**3, []),
        (sympy.pi * x, []),
        (1 / y, []),
        (x, [y < 1]),
        (x, [y == 1]),
        (x, [y**2 <= 1]),
        ("x", []),
    ]:
        with pytest.raises(exactopt.InputError):
            exactopt.from_sympy(objective, rows)


def test_importing_exactopt_imports_nothing_heavy():
    heavy = {"numpy", "scipy", "sympy", "highspy", "ot", "pulp", "cvxpy", "distributed", "hypothesis", "openpyxl"}
    heavy |= {"pyomo", "qpsolvers"}
    code = f"import exactopt.testing, exactopt.cli.main, sys; sys.exit(bool({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
