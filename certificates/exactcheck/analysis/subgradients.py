"""Subgradients, optimality conditions, conjugates and Slater's condition. See proofs/functions.md."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from exactcheck.analysis.functions import (
    Function,
    Piece,
    Quadratic,
    check_convex,
    derivative,
    is_straight,
    mass,
    recession,
    value,
)
from exactcheck.analysis.hulls import weighted_sum
from exactcheck.core.psd import PsdWitness
from exactcheck.core.vectors import Vector, zeros
from exactcheck.verdicts import Facts, Rejected, require, show


class Constraints(NamedTuple):
    """Every gᵢ ≤ 0 and every hₖ = 0, for affine hₖ."""

    inequalities: list[Function]
    equalities: list[Quadratic]


class Problem(NamedTuple):
    """The function f under the constraints, of which there may be none. `pieces` has those of f and of every gᵢ."""

    function: Function
    constraints: Constraints
    pieces: list[Piece]


class Minorant(NamedTuple):
    """The weights that make L = Σ wₖqₖ + Σ νₖhₖ, with the witnesses that it is convex."""

    piece_weights: list[Fraction]
    equality_weights: list[Fraction]
    psd: Sequence[PsdWitness]


class Descent(NamedTuple):
    direction: Vector
    psd: Sequence[PsdWitness]


def _check_equalities(constraints: Constraints, x: Vector) -> None:
    require(all(h.value(x) == 0 for h in constraints.equalities), "the point misses an equality")


def _check_feasible(constraints: Constraints, x: Vector) -> None:
    for i, g in enumerate(constraints.inequalities):
        g_at_x = value(g, x)
        if g_at_x > 0:
            raise Rejected(f"constraint {i} has the value {show(g_at_x)}")
    _check_equalities(constraints, x)


def _touching_value(
    pieces: list[Piece], constraints: Constraints, minorant: Minorant, x: Vector, s: Vector
) -> Fraction:
    """L is convex and ∇L(x) = s, so L(z) ≥ L(x) + s·(z − x) for every z. The value is L(x)."""
    check_convex(pieces, minorant.psd)
    require(all(weight >= 0 for weight in minorant.piece_weights), "a piece has a negative weight")
    terms = [*pieces, *constraints.equalities]
    weights = minorant.piece_weights + minorant.equality_weights
    gradient = weighted_sum(weights, [term.gradient(x).fractions() for term in terms], len(x))
    for j, (found, wanted) in enumerate(zip(gradient, s.fractions())):
        if found != wanted:
            raise Rejected(f"the weighted gradients miss coordinate {j} by {show(found - wanted)}")
    return sum((weight * term.value(x) for weight, term in zip(weights, terms)), Fraction(0))


def _multipliers(constraints: Constraints, minorant: Minorant) -> list[Fraction]:
    """λ such that the weighted pieces of each gᵢ add up to at most λᵢgᵢ."""
    return [mass(g, minorant.piece_weights) for g in constraints.inequalities]


def _check_support(problem: Problem, x: Vector, s: Vector, minorant: Minorant) -> list[Fraction]:
    """x is feasible, and f(z) ≥ f(x) + s·(z − x) for every feasible z. Returns the constraints' multipliers."""
    _check_feasible(problem.constraints, x)
    minorant_at_x = _touching_value(problem.pieces, problem.constraints, minorant, x, s)
    require(mass(problem.function, minorant.piece_weights) == 1, "the function's weight must be 1")
    multipliers = _multipliers(problem.constraints, minorant)
    is_touching = minorant_at_x == value(problem.function, x)
    require(is_touching, "there is weight on a piece or a constraint that is not active")
    return multipliers


def member(problem: Problem, x: Vector, s: Vector, minorant: Minorant) -> Facts:
    """s is a subgradient of f at x."""
    _check_support(problem, x, s, minorant)
    return {}


def optimal(problem: Problem, x: Vector, minorant: Minorant) -> Facts:
    """x minimises f under the constraints, and the claimed multipliers satisfy the KKT conditions."""
    multipliers = _check_support(problem, x, zeros(len(x)), minorant)
    least = value(problem.function, x)
    return {"objective": least, "lower": least, "upper": least, "multipliers": multipliers}


def finite_conjugate(problem: Problem, x: Vector, s: Vector, minorant: Minorant) -> Facts:
    """f*(s) = s·x − f(x), because s·z − f(z) is greatest at x."""
    _check_support(problem, x, s, minorant)
    return {"value": s.dot(x) - value(problem.function, x)}


def biconjugate(problem: Problem, x: Vector, s: Vector, minorant: Minorant) -> Facts:
    """f**(x) = f(x), because f has the subgradient s at x."""
    _check_support(problem, x, s, minorant)
    return {"value": value(problem.function, x)}


def infinite_conjugate(problem: Problem, s: Vector, d: Vector) -> Facts:
    """f*(s) = ∞, because s·td − f(td) grows without limit."""
    require(is_straight(problem.function, d), "the function curves in this direction")
    require(recession(problem.function, d) < s.dot(d), "the function grows as fast as the slope in this direction")
    return {}


def _check_descent(problem: Problem, x: Vector, s: Vector, descent: Descent) -> None:
    """x is feasible, and s is no subgradient of f plus a combination of those of the active constraints."""
    d = descent.direction
    check_convex(problem.pieces, descent.psd)
    _check_feasible(problem.constraints, x)
    falls_below = derivative(problem.function, x, d) < s.dot(d)
    require(falls_below, "the function does not fall below the slope in this direction")
    active = [g for g in problem.constraints.inequalities if value(g, x) == 0]
    require(all(derivative(g, x, d) <= 0 for g in active), "the direction leaves an active constraint")
    require(all(h.linear.dot(d) == 0 for h in problem.constraints.equalities), "the direction leaves an equality")


def not_member(problem: Problem, x: Vector, s: Vector, descent: Descent) -> Facts:
    """s is no subgradient of f at x."""
    _check_descent(problem, x, s, descent)
    return {}


def no_multipliers(problem: Problem, x: Vector, descent: Descent) -> Facts:
    """No multipliers satisfy the KKT conditions at x."""
    _check_descent(problem, x, zeros(len(x)), descent)
    return {}


def abnormal_multipliers(problem: Problem, x: Vector, descent: Descent, minorant: Minorant) -> Facts:
    """No multipliers with λ₀ = 1 satisfy the KKT conditions at x, but the claimed ones do with λ₀ = 0."""
    _check_descent(problem, x, zeros(len(x)), descent)
    require(mass(problem.function, minorant.piece_weights) == 0, "the function's weight must be 0")
    facts = slater_fails(problem.pieces, problem.constraints, x, minorant)
    return {"abnormal_multipliers": facts["multipliers"]}


def not_optimal(problem: Problem, x: Vector, descent: Descent) -> Facts:
    """x is no minimiser: no active constraint curves along the direction, so a short step is feasible and better."""
    _check_descent(problem, x, zeros(len(x)), descent)
    active = [g for g in problem.constraints.inequalities if value(g, x) == 0]
    is_feasible = all(is_straight(g, descent.direction) for g in active)
    require(is_feasible, "a direction along which an active constraint curves rules out multipliers only")
    return {}


def slater_holds(constraints: Constraints, x: Vector) -> Facts:
    """x satisfies the equalities, and every inequality strictly."""
    for i, g in enumerate(constraints.inequalities):
        g_at_x = value(g, x)
        if g_at_x >= 0:
            raise Rejected(f"constraint {i} has the value {show(g_at_x)}")
    _check_equalities(constraints, x)
    return {}


def slater_fails(pieces: list[Piece], constraints: Constraints, x: Vector, minorant: Minorant) -> Facts:
    """No point satisfies the equalities and every inequality strictly.

    There L would be at most 0, and below 0 if a multiplier is positive. But L is least at x.
    """
    least = _touching_value(pieces, constraints, minorant, x, zeros(len(x)))
    multipliers = _multipliers(constraints, minorant)
    require(least > 0 or (least == 0 and any(multipliers)), "the weighted constraints can be negative")
    return {"multipliers": multipliers}
