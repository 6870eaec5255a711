"""Claims about a quadratic program. See proofs/quadratic.md."""

from fractions import Fraction
from typing import NamedTuple

from exactcheck.core import lp, polyhedra
from exactcheck.core.enclosures import Enclosure, between
from exactcheck.core.lp import LinearProgram
from exactcheck.core.psd import PsdWitness, check_psd
from exactcheck.core.symmetric import Symmetric
from exactcheck.core.vectors import Vector, zeros
from exactcheck.verdicts import Facts, require


class QuadraticProgram(NamedTuple):
    """The linear program, with ½xᵀQx added to its objective."""

    linear: LinearProgram
    hessian: Symmetric


class BoundWitness(NamedTuple):
    multipliers: Vector
    psd: PsdWitness
    tangent_point: Vector | None


class Tangent(NamedTuple):
    """The objective's value at a point, and the program that has the tangent there as its objective."""

    value: Fraction
    program: LinearProgram


def tangent_at(program: QuadraticProgram, t: Vector) -> Tangent:
    """The tangent of k + c·x + ½xᵀQx at t is k − ½tᵀQt + (c + Qt)·x."""
    linear = program.linear
    q_t = program.hessian.times(t)
    quadratic_term = q_t.dot(t) / 2
    tangent = LinearProgram(linear.region, linear.maximises, linear.constant - quadratic_term, linear.cost.plus(q_t))
    return Tangent(linear.objective(t) + quadratic_term, tangent)


def _minimised_hessian(program: QuadraticProgram) -> Symmetric:
    """Maximising f is minimising −f."""
    return program.hessian.negated() if program.linear.maximises else program.hessian


def bounds(program: QuadraticProgram, x: Vector | None, witness: BoundWitness | None) -> Enclosure:
    """A feasible point bounds the optimum on one side.

    A convex objective is nowhere better than its tangent, so a bound for the tangent gives the other side.
    """
    attained = unbeaten = None
    if x is None:
        tangent = tangent_at(program, zeros(len(program.linear.cost)))
    else:
        polyhedra.check_point(program.linear.region, x)
        tangent = tangent_at(program, x)
        attained = tangent.value
    if witness is not None:
        check_psd(_minimised_hessian(program), witness.psd, "the Hessian")
        if witness.tangent_point is not None:
            tangent = tangent_at(program, witness.tangent_point)
        unbeaten = lp.unbeaten_value(tangent.program, witness.multipliers)
    return between(attained, unbeaten, program.linear.maximises)


def unbounded(program: QuadraticProgram, x: Vector, d: Vector) -> Facts:
    """The linear part improves without limit along the ray, and the quadratic part does not change."""
    lp.unbounded(program.linear, x, d)
    require(program.hessian.times(d).is_zero(), "the objective curves along the ray")
    return {}


def nonconvex(program: QuadraticProgram, v: Vector) -> Facts:
    """The objective that is minimised is not convex along v."""
    require(_minimised_hessian(program).quadratic_form(v) < 0, "the curvature in this direction is not wrong")
    return {}
