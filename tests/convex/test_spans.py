from dataclasses import replace
from fractions import Fraction
from itertools import product

import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exactopt
from exactopt import convex
from programs import SMALL, dense_constraints, is_feasible, small_programs
from support import accepted_claim, document, mutated, q

point_lists = st.lists(st.lists(SMALL, min_size=3, max_size=3), min_size=1, max_size=5)


def rank(rows):
    return sympy.Matrix(rows).rank() if rows else 0


@given(point_lists)
def test_the_hull_of_points(points):
    result = convex.affine_hull(points)
    assert document(result)["claim"]["dimension"] == rank([[*p, 1] for p in points]) - 1 == len(result.directions)
    assert rank([[*points[k], 1] for k in result.basis]) == result.dimension + 1
    assert rank([*result.directions, *([a - b for a, b in zip(p, result.x)] for p in points)]) == result.dimension


def test_caratheodorys_bound_is_by_the_hulls_own_dimension():
    flat = [[a, b, a + b, 2 * a, 7] for a, b in product(range(3), repeat=2)]
    result = convex.caratheodory(flat, ["1/2", "1/3", "5/6", 1, 7])
    assert (document(result)["claim"]["dimension"], sum(map(bool, result.weights))) == (2, 3)
    cone = convex.caratheodory([[1, 1, 0], [2, 2, 0], [3, 3, 0]], [5, 5, 0], conic=True)
    assert (cone.dimension, sum(map(bool, cone.weights))) == (1, 1)


def test_the_equalities_that_inequalities_imply():
    result = convex.affine_hull({"c": [0, 0, 0], "A_ub": [[1, 1, 0], [0, 0, 1]], "b_ub": [0, 5]})
    assert (result.dimension, result.equalities) == (1, {"rows": ["ub0"], "bounds": ["x0", "x1"]})
    assert result.directions == [[0, 0, 1]] and 0 < result.x[2] < 5
    empty = convex.affine_hull({"c": [0], "A_ub": [[1]], "b_ub": [-1]})
    assert (document(empty)["claim"]["status"], empty.dimension) == ("infeasible", -1)


def constant_normals(program):
    """Of the constraints whose value is the same throughout the polyhedron, which span the normals of its hull."""

    def extreme(normal, sign):
        cost = [sign * a for a in normal]
        return exactopt.solve(with_cost(program, cost), "simplex").objective

    pairs = [(normal, extreme(normal, 1), extreme(normal, -1)) for _, normal, _ in dense_constraints(program)]
    return [normal for normal, least, most in pairs if least is not None and most is not None and least == -most]


def with_cost(program, cost):
    return replace(program, cost=list(map(q, cost)), constant=q(0), maximize=False)


@settings(max_examples=60)
@given(small_programs())
def test_the_hull_of_a_polyhedron(program):
    result = convex.affine_hull(program)
    if document(result)["claim"]["status"] == "spanned":
        assert result.dimension == len(program.cost) - rank(constant_normals(program))
        for d, step in product(result.directions, (Fraction(1, 10**9), Fraction(-1, 10**9))):
            assert is_feasible(program, [a + step * b for a, b in zip(result.x, d)])


@settings(max_examples=300)
@given(st.builds(convex.affine_hull, point_lists | small_programs()), st.data())
def test_a_changed_proof_gives_no_other_dimension(result, data):
    claim = accepted_claim(mutated(document(result), data, parts=("claim", "proof")))
    assert claim is None or claim.get("dimension", -1) == result.dimension
