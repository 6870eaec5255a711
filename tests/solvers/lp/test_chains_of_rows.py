"""A long infeasible chain is found by passing bounds on, and needs no pivots."""

import random
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse

import exactopt
from exactopt import convex
from exactopt.solvers.lp import auxiliary
from support import document, noted

LINKS = 2500


def schedule(deadline, order=list, durations=1, closed=False):
    """Each job starts after the one before. If `closed`, the deadline is on the time from the first to the last."""
    rows = (scipy.sparse.eye(LINKS + 1) - scipy.sparse.eye(LINKS + 1, k=1)).tolil()
    rows[LINKS, 0] = -closed
    sides = np.array([*np.broadcast_to(-np.array(durations, dtype=object), LINKS), deadline], dtype=object)
    chosen = order(range(LINKS + 1))
    return {"c": np.ones(LINKS + 1), "A_ub": rows.tocsr()[chosen], "b_ub": sides[chosen]}


@pytest.fixture
def no_pivots(monkeypatch):
    monkeypatch.setattr(auxiliary.Elastic, "__init__", lambda *_: pytest.fail("the least violation was solved for"))


ORDERS = [list, lambda rows: list(rows)[::-1], lambda rows: random.Random(0).sample(rows, len(rows))]


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("order", ORDERS, ids=["forward", "backward", "shuffled"])
def test_a_deadline_that_is_just_missed(no_pivots, order, closed):
    result = convex.explain(schedule(LINKS - 1, order, closed=closed))
    assert document(result)["claim"]["status"] == "infeasible" and len(result.conflict["rows"]) == LINKS + 1


def test_one_that_is_just_met():
    assert exactopt.solve(schedule(LINKS)).objective == LINKS * (LINKS + 1) // 2


def test_a_quadratic_objective(no_pivots):
    rows = schedule(5)
    result = exactopt.solve_qp(scipy.sparse.eye(LINKS + 1), rows["c"], rows["A_ub"], rows["b_ub"], lb=0)
    assert result.status == "infeasible"


def test_measured_durations_are_no_cause_for_doubt(no_pivots):
    result = exactopt.solve(schedule(1000, durations=np.random.default_rng(0).uniform(1, 2, LINKS)))
    assert result.status == "infeasible" and not noted(result, "rounding of its data")


def test_rounded_durations_that_decide_are_still_named():
    result = exactopt.solve(schedule(Fraction(2 * LINKS, 3), durations=Fraction("0.6666667")))
    assert result.status == "infeasible" and noted(result, "rounding of its data")
