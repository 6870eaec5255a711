"""Sums and maxima of quadratic pieces: their values, derivatives and masses. See proofs/functions.md."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactcheck.core.psd import PsdWitness, check_psd
from exactcheck.core.symmetric import Symmetric
from exactcheck.core.vectors import Vector
from exactcheck.verdicts import require


@dataclass(frozen=True)
class Quadratic:
    """constant + linear·x + ½xᵀ·hessian·x."""

    constant: Fraction
    linear: Vector
    hessian: Symmetric

    def value(self, x: Vector) -> Fraction:
        return self.constant + self.linear.dot(x) + self.hessian.quadratic_form(x) / 2

    def gradient(self, x: Vector) -> Vector:
        return self.linear.plus(self.hessian.times(x))


@dataclass(frozen=True)
class Piece(Quadratic):
    """`number` is its place among all the pieces of a problem, and so among a proof's weights and witnesses."""

    number: int


@dataclass(frozen=True)
class Sum:
    parts: Sequence["Function"]


@dataclass(frozen=True)
class Maximum:
    parts: Sequence["Function"]


Function = Piece | Sum | Maximum


def check_convex(pieces: Sequence[Piece], witnesses: Sequence[PsdWitness]) -> None:
    """Each piece is convex, and so is every sum and maximum of them."""
    for piece in pieces:
        check_psd(piece.hessian, witnesses[piece.number], f"the Hessian of piece {piece.number}")


def value(function: Function, x: Vector) -> Fraction:
    if isinstance(function, Piece):
        return function.value(x)
    values = [value(part, x) for part in function.parts]
    if isinstance(function, Sum):
        return sum(values, Fraction(0))
    return max(values)


def highest_parts(maximum: Maximum, x: Vector) -> list[Function]:
    values = [value(part, x) for part in maximum.parts]
    highest = max(values)
    return [part for part, own_value in zip(maximum.parts, values) if own_value == highest]


def derivative(function: Function, x: Vector, d: Vector) -> Fraction:
    """The directional derivative F′(x; d)."""
    if isinstance(function, Piece):
        return function.gradient(x).dot(d)
    if isinstance(function, Sum):
        return sum((derivative(part, x, d) for part in function.parts), Fraction(0))
    return max(derivative(part, x, d) for part in highest_parts(function, x))


def is_straight(function: Function, d: Vector) -> bool:
    """Whether every piece is affine along each line in the direction d."""
    if isinstance(function, Piece):
        return function.hessian.times(d).is_zero()
    return all(is_straight(part, d) for part in function.parts)


def recession(function: Function, d: Vector) -> Fraction:
    """F∞(d) for an F that is straight along d: its value at d with every constant dropped."""
    if isinstance(function, Piece):
        return function.linear.dot(d)
    rates = [recession(part, d) for part in function.parts]
    if isinstance(function, Sum):
        return sum(rates, Fraction(0))
    return max(rates)


def mass(function: Function, weights: Sequence[Fraction]) -> Fraction:
    """A μ such that Σ wₖqₖ ≤ μF everywhere, summing over F's pieces, for weights w ≥ 0."""
    if isinstance(function, Piece):
        return weights[function.number]
    masses = [mass(part, weights) for part in function.parts]
    if isinstance(function, Sum):
        require(len(set(masses)) == 1, "the parts of a sum must carry equal weight")
        return masses[0]
    return sum(masses, Fraction(0))
