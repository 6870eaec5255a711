"""Constraints that touch, or nearly do."""

import random
from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Abs, Eq, Max, Rational

from exactopt import convex
from support import accepted_claim, cases, document, mutated

x, y, z = sympy.symbols("x y z")
TINY = Rational(1, 10**60)
# The only point that satisfies all three is (∛2, ∛4).
CUBE_ROOT = [x**2 - y, y**2 - 2 * x, (x - y) ** 2 - y - 2 * x + 4]


def discs(apart):
    first, second = Rational(1234567, 1000003), Rational(7654321, 999983)
    return [
        x**2 + y**2 <= first**2,
        (x - (first + second) * 3 / 5 - apart) ** 2 + (y - (first + second) * 4 / 5) ** 2 <= second**2,
    ]


@cases(
    ("constraints", "status"),
    {
        "tangent discs": (discs(0), "fails"),
        "discs that overlap a little": (discs(-TINY), "holds"),
        "discs that miss a little": (discs(TINY), "fails"),
        "an irrational point": (CUBE_ROOT, "fails"),
        "a little around it": ([g - TINY for g in CUBE_ROOT], "holds"),
        "a little less than it": ([g + TINY for g in CUBE_ROOT], "fails"),
        "an irrational line": ([g.subs(x, x + 3 * z) for g in CUBE_ROOT], "fails"),
        "with an equality": ([CUBE_ROOT[0].subs(y, z - x), *CUBE_ROOT[1:], Eq(x + y, z), z <= 10], "fails"),
        "in a maximum": ([Max(*CUBE_ROOT[:2]), CUBE_ROOT[2] + Max(0, x - 2)], "fails"),
        "in a sum": ([x**2 + Abs(y) - 2 * y, *CUBE_ROOT[1:]], "fails"),
        "far away": ([x >= 10**30, y >= x**2, z >= y**2], "holds"),
        "a thin parabola": ([x**2 <= y, y <= TINY, z**2 <= x], "holds"),
        "no room under a parabola": ([z**2 <= x, x**2 <= y, y <= 0], "fails"),
    },
)
def test_it_concludes(constraints, status):
    assert document(convex.slater(constraints))["claim"]["status"] == status


def test_an_irrational_contact_is_described():
    result = convex.slater(CUBE_ROOT)
    assert result.multipliers is None and result.contact["polynomial"] == [-2, 0, 0, 1]
    assert result.contact["x"] == [[0, 1, 0], [0, 0, 1]]
    assert result.contact["between"][0] ** 3 < 2 < result.contact["between"][1] ** 3
    assert convex.slater(discs(0)).contact is None


def touching(rng, size):
    """Convex quadratics that vanish at a point where their gradients cancel, and are definite when added."""
    symbols = sympy.Matrix(sympy.symbols(f"v:{size}"))
    offset = symbols - sympy.Matrix([Rational(rng.randint(-999, 999), rng.randint(1, 999)) for _ in range(size)])
    slopes = [sympy.randMatrix(size, 1, -99, 99, prng=rng) for _ in range(rng.randint(1, size))]
    slopes.append(-sum((Rational(rng.randint(1, 999), rng.randint(1, 999)) * s for s in slopes), sympy.zeros(size, 1)))
    roots = [sympy.randMatrix(rng.randint(1, size), size, -3, 3, prng=rng) * offset for _ in slopes]
    return [sympy.expand(slope.dot(offset) + root.dot(root)) for slope, root in zip(slopes, roots)]


@pytest.mark.parametrize("seed", range(8))
def test_random_constraints_that_touch(seed):
    constraints = touching(random.Random(seed), 2 + seed % 3)
    assert convex.slater(constraints).status == "fails"
    assert convex.slater([g - Rational(1, 10**25) for g in constraints]).status == "holds"


PROOF = document(convex.slater(CUBE_ROOT))


@settings(max_examples=300)
@given(st.data())
def test_the_proof_does_not_carry_over_to_constraints_with_an_interior(data):
    changed = mutated(PROOF, data, parts=("proof",))
    piece = changed["problem"]["constraints"][data.draw(st.integers(0, 2))]
    piece["constant"] = str(Fraction(piece["constant"]) - Fraction(1, 10**50))
    assert accepted_claim(changed) is None
