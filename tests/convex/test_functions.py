from fractions import Fraction
from itertools import product

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Abs, Eq, Max, Min

import exactopt
from exactopt import convex
from programs import SMALL, dot
from support import accepted_claim, document, mutated

x, y = sympy.symbols("x y")
pairs = st.lists(SMALL, min_size=2, max_size=2)
affines = st.builds(convex.affine, pairs, SMALL)
curved = st.builds(lambda v, a, b: convex.quadratic([[p * q for q in v] for p in v], a, b), pairs, pairs, SMALL)


def built_from(pieces):
    def grow(parts):
        return st.builds(convex.maximum, parts, parts) | st.builds(lambda f, g: f + 2 * g, parts, parts)

    return st.recursive(pieces, grow, max_leaves=5)


STEPS = [[Fraction(a, 10**k), Fraction(b, 10**k)] for a, b in product(range(-2, 3), repeat=2) for k in (0, 50)]


def plus(point, step, factor=1):
    return [a + factor * b for a, b in zip(point, step)]


def supports(f, point, slope):
    return all(f(plus(point, step)) >= f(point) + dot(slope, step) for step in STEPS)


def test_example_6_1():
    assert [convex.subdifferential(Abs(x), [at]).points for at in (-2, 0, "1/3")] == [[[-1]], [[-1], [1]], [[1]]]
    assert [convex.is_subgradient(Abs(x), [0], [g]).status for g in (1, "-1/2", "1.0000000001")] == [
        "member",
        "member",
        "not_member",
    ]


def test_sums_add_and_maxima_join():
    assert convex.subdifferential(Abs(x) + Abs(y) + (x - 1) ** 2, [0, 0]).points == [
        [-3, -1],
        [-3, 1],
        [-1, -1],
        [-1, 1],
    ]
    assert convex.subdifferential(Max(x, -x, x / 2, y**2 + y, x - 1), {x: 0, y: 0}).points == [[-1, 0], [0, 1], [1, 0]]
    assert convex.subdifferential(-2 * Min(x, 0.5 * y), [0, 0]).points == [[-2, 0], [0, -1]]


@pytest.mark.parametrize(
    "expression", [-Abs(x), x * y, x**3, sympy.exp(x), Min(x, y), x * Abs(x), Abs(x**2 - 1), "x", sympy.sqrt(2) * x]
)
def test_what_is_outside_the_class_is_refused(expression):
    with pytest.raises(exactopt.InputError):
        convex.function(expression)


@given(built_from(affines | curved), st.sampled_from([[0, 0], [1, 0]]), pairs)
def test_membership_agrees_with_the_polytope_and_the_definition(f, point, slope):
    vertices, result = convex.subdifferential(f, point).points, convex.is_subgradient(f, point, slope)
    assert all(supports(f, point, vertex) for vertex in vertices)
    assert (result.status == "member") == (convex.caratheodory(vertices, slope).status == "inside")
    if result.status == "not_member":
        tiny = Fraction(1, 10**20)
        assert f(plus(point, result.direction, tiny)) < f(point) + tiny * dot(slope, result.direction)


def test_fermat_and_kkt():
    f = Abs(x - 1) + x**2
    assert (convex.fermat(f, ["1/2"]).objective, convex.fermat(f, [1]).status) == (Fraction(3, 4), "not_optimal")
    result = convex.kkt(x + 2 * y, [x**2 + y**2 <= 2, y <= 5, Eq(x, y)], [-1, -1])
    assert (result.status, result.multipliers, result.equality_multipliers) == (
        "optimal",
        [Fraction(3, 4), 0],
        [Fraction(1, 2)],
    )
    assert convex.kkt(x, [x**2 <= 0], [0]).status == convex.kkt(x, [x**2 <= 1], [1]).status == "no_multipliers"
    with pytest.raises(exactopt.InputError, match="does not satisfy"):
        convex.kkt(x, [x >= 1], [0])


@pytest.mark.parametrize(
    ("constraints", "status"),
    [
        ([], "holds"),
        ([x**2 <= 0], "fails"),
        ([(x - 1000) ** 2 + y**2 <= 1e-6], "holds"),
        ([(x - 1) ** 2 + y**2 <= 1, (x + 2) ** 2 + y**2 <= 4], "fails"),
        ([(x - 1) ** 2 + y**2 <= 1, (x + 2) ** 2 + y**2 <= 4.0001], "holds"),
        ([x**2 + y**2 <= 2, Eq(x + y, 2)], "fails"),
        ([x**2 <= y, y <= x + 5, x >= 2], "holds"),
        ([Abs(x) + Abs(y) <= 1, x >= 1], "fails"),
        ([x >= 10**50], "holds"),
        ([Eq(x, 1), Eq(x, 2), y <= 0], "fails"),
    ],
    ids=range(10),
)
def test_slater(constraints, status):
    assert document(convex.slater(constraints))["claim"]["status"] == status


@pytest.mark.parametrize(
    ("constraints", "status"),
    [
        ([x >= 1, y**2 <= 9], "not_optimal"),
        ([Abs(x - 2) + Abs(y) <= 1], "not_optimal"),
        ([x >= 1, Eq(x + y, 1)], "not_optimal"),
        ([x <= 1, x >= 1], "optimal"),
    ],
    ids=range(4),
)
def test_under_polyhedral_constraints_a_point_is_optimal_or_shown_not_to_be(constraints, status):
    result = convex.kkt((x - 3) ** 2 + y**2, constraints, [1, 0])
    assert document(result)["claim"]["status"] == status
    if status == "not_optimal":
        better = dict(zip((x, y), plus([1, 0], result.direction, Fraction(1, 1000))))
        assert all(c.subs(better) for c in constraints) and ((x - 3) ** 2 + y**2).subs(better) < 4


def test_where_slaters_condition_fails_the_objective_has_the_multiplier_0():
    touching = convex.kkt(y, [(x - 1) ** 2 + y**2 <= 1, (x + 2) ** 2 + y**2 <= 4, x <= 5], [0, 0])
    assert (touching.status, touching.abnormal_multipliers) == ("no_multipliers", [Fraction(2, 3), Fraction(1, 3), 0])
    tangent = convex.kkt(x, [x**2 + y**2 <= 2, Eq(x + y, 2)], [1, 1])
    assert (tangent.abnormal_multipliers, tangent.abnormal_equality_multipliers) == ([1], [-2])
    assert "abnormal_multipliers" in document(tangent)["claim"]
    assert convex.kkt(x, [x**2 <= 1], [1]).abnormal_multipliers is None


def test_conjugates_of_quadratics():
    f = convex.quadratic([[2, 1], [1, 1]], [1, 0], 5)
    # ½(s − a)ᵀQ⁻¹(s − a) − b
    assert convex.conjugate(f, [3, 1]).value == Fraction(2 * 2 - 2 * 2 * 1 + 2 * 1, 2) - 5
    assert convex.conjugate((x + y) ** 2, [2, 2]).value == 1
    assert convex.conjugate((x + y) ** 2, [2, "2.000000000000000000001"]).status == "infinite"
    assert [convex.conjugate(x**2 / 2 + Abs(x), [s]).value for s in (1, 4)] == [0, Fraction(9, 2)]
    assert convex.conjugate(Max(x**2 + x, x**2 - x), [3]).value == 1
    assert convex.biconjugate(Max(x**2, x), [2]).slope == [4]
    with pytest.raises(exactopt.InputError, match="irrational"):
        convex.conjugate(Max(x**2, 2), [1])


@given(st.lists(built_from(affines | curved), min_size=1, max_size=3))
def test_slater_always_concludes(constraints):
    assert convex.slater(constraints).status in ("holds", "fails")


with_conjugates = built_from(affines) | st.builds(lambda f, g: f + g, built_from(affines), curved)


@given(with_conjugates, pairs)
def test_conjugates_and_the_fenchel_moreau_theorem(f, v):
    result, twice = convex.conjugate(f, v), convex.biconjugate(f, v)
    if result.status == "finite":
        assert result.value == dot(v, result.x) - f(result.x) and supports(f, result.x, v)
    else:
        far = [10**30 * d for d in result.direction]
        assert dot(v, far) - f(far) > 10**10
    assert twice.value == f(v) == dot(twice.slope, v) - convex.conjugate(f, twice.slope).value


def evaluate(tree, point):
    if "constant" not in tree:
        [(operation, parts)] = tree.items()
        return {"sum": sum, "max": max}[operation](evaluate(part, point) for part in parts)
    entries = tree.get("hessian", {"indices": [], "values": []})
    monomials = [point[0] ** 2 / 2, point[0] * point[1], point[1] ** 2 / 2]
    curvature = sum(Fraction(value) * monomials[k] for k, value in zip(entries["indices"], entries["values"]))
    return Fraction(tree["constant"]) + dot(map(Fraction, tree["linear"]), point) + curvature


def is_true(certificate, claim):
    problem, proof, status = certificate["problem"], certificate["proof"], claim["status"]
    given = {
        key: list(map(Fraction, value))
        for key, value in (proof | problem).items()
        if key in ("point", "slope", "direction")
    }
    point, slope = given.get("point"), given.get("slope", [0, 0])

    def f(at):
        return evaluate(problem["function"], at)

    if status in ("member", "optimal", "finite", "equal"):
        return supports(f, point, slope)
    if status == "polytope":
        return all(supports(f, point, vertex) for vertex in claim["points"])
    if status in ("holds", "fails"):
        tried = [point] if status == "holds" else STEPS
        return any(all(evaluate(g, at) < 0 for g in problem["constraints"]) for at in tried) == (status == "holds")
    start, factor = ([Fraction(0)] * 2, 10**200) if status == "infinite" else (point, Fraction(1, 10**200))
    return f(plus(start, given["direction"], factor)) < f(start) + factor * dot(slope, given["direction"])


functions = built_from(affines | curved)
RESULTS = st.one_of(
    st.builds(convex.subdifferential, functions, st.just([0, 0])),
    st.builds(convex.is_subgradient, functions, st.just([0, 0]), pairs),
    st.builds(convex.fermat, functions, pairs),
    st.builds(convex.conjugate, with_conjugates, pairs),
    st.builds(convex.biconjugate, functions, pairs),
    st.builds(convex.slater, st.lists(built_from(affines), min_size=1, max_size=2)),
)


@settings(max_examples=600)
@given(RESULTS, st.data())
def test_a_mutated_certificate_is_rejected_or_still_true(result, data):
    changed = mutated(document(result), data)
    if claim := accepted_claim(changed):
        assert is_true(changed, claim)
