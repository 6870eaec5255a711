"""Claims about a semidefinite program. See proofs/semidefinite.md."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from exactcheck.core.blocks import PACKED_ZERO, Block, combination, difference, split, trace_products
from exactcheck.core.enclosures import Enclosure, between
from exactcheck.core.psd import PsdWitness, check_psd
from exactcheck.core.symmetric import unpack
from exactcheck.core.vectors import Sparse, Vector, WholeVector, zeros
from exactcheck.verdicts import Rejected, require, show


class SemidefiniteProgram(NamedTuple):
    """One of two forms, with the constant M₀, the matrices Mᵢ and the vector b.

    standard:    minimise f = M₀ • X  with Mᵢ • X = bᵢ and X ⪰ 0.  Its dual maximises b·v with M₀ − Σ vᵢMᵢ ⪰ 0.
    inequality:  minimise f = b·v     with Σ vᵢMᵢ − M₀ ⪰ 0.        Its dual maximises M₀ • X with the same X.

    As stated, the problem minimises offset + f, or maximises offset − f.
    """

    is_standard: bool
    blocks: list[Block]
    constant: Sparse
    matrices: list[Sparse]
    vector: Vector
    offset: Fraction
    maximises: bool

    @property
    def packed_length(self) -> int:
        return sum(block.length for block in self.blocks)


class MatrixSide(NamedTuple):
    """X, with a witness for each of its blocks."""

    x: Sparse
    psd: Sequence[PsdWitness]


class VectorSide(NamedTuple):
    """v, with a witness for each block of its slack."""

    v: WholeVector
    psd: Sequence[PsdWitness]


def slack(program: SemidefiniteProgram, v: WholeVector) -> Sparse:
    weighted_sum = combination(program.blocks, program.matrices, v)
    if program.is_standard:
        return difference(program.constant, weighted_sum)
    return difference(weighted_sum, program.constant)


def _check_blocks(blocks: Sequence[Block], matrix: Sparse, witnesses: Sequence[PsdWitness], name: str) -> None:
    """The matrix is PSD, because each of its blocks is."""
    for k, (block, part) in enumerate(split(blocks, matrix)):
        if block.is_diagonal:
            is_nonnegative = all(numerator >= 0 for numerator in part.values.numerators)
            require(is_nonnegative, f"diagonal block {k} of {name} needs entries >= 0")
        else:
            check_psd(unpack(part), witnesses[k], f"block {k} of {name}")


def feasible_matrix_value(program: SemidefiniteProgram, side: MatrixSide) -> Fraction:
    """X ⪰ 0 and every Mᵢ • X = bᵢ. The value is M₀ • X."""
    value, *left_sides = trace_products(program.blocks, [program.constant, *program.matrices], side.x)
    for i, (left_side, b_i) in enumerate(zip(left_sides, program.vector.fractions())):
        if left_side != b_i:
            raise Rejected(f"the matrix misses equation {i} by {show(left_side - b_i)}")
    _check_blocks(program.blocks, side.x, side.psd, "the matrix")
    return value


def feasible_vector_value(program: SemidefiniteProgram, side: VectorSide) -> Fraction:
    """The slack of v is PSD. The value is b·v."""
    _check_blocks(program.blocks, slack(program, side.v), side.psd, "the slack")
    return program.vector.dot(side.v)


def _stated_value(program: SemidefiniteProgram, f: Fraction) -> Fraction:
    return program.offset - f if program.maximises else program.offset + f


def bounds(program: SemidefiniteProgram, matrix: MatrixSide | None, vector: VectorSide | None) -> Enclosure:
    """Weak duality: the problem's own side attains its value, and no feasible point beats the dual side's."""
    matrix_value = vector_value = None
    if matrix is not None:
        matrix_value = _stated_value(program, feasible_matrix_value(program, matrix))
    if vector is not None:
        vector_value = _stated_value(program, feasible_vector_value(program, vector))
    if program.is_standard:
        return between(attained=matrix_value, unbeaten=vector_value, maximises=program.maximises)
    return between(attained=vector_value, unbeaten=matrix_value, maximises=program.maximises)


def check_matrix_ray(program: SemidefiniteProgram, ray: MatrixSide) -> None:
    """No vector is feasible, and from any feasible matrix the objective improves without limit."""
    with_zero_right_sides = program._replace(vector=zeros(len(program.matrices)))
    rate = feasible_matrix_value(with_zero_right_sides, ray)
    improves = rate < 0 if program.is_standard else rate > 0
    require(improves, "the ray does not improve its objective")


def check_vector_ray(program: SemidefiniteProgram, ray: VectorSide) -> None:
    """No matrix is feasible, and from any feasible vector the objective improves without limit."""
    with_zero_constant = program._replace(constant=PACKED_ZERO)
    rate = feasible_vector_value(with_zero_constant, ray)
    improves = rate > 0 if program.is_standard else rate < 0
    require(improves, "the ray does not improve its objective")


def check_unbounded_matrices(program: SemidefiniteProgram, point: MatrixSide, ray: MatrixSide) -> None:
    """The feasible matrices have no best objective."""
    feasible_matrix_value(program, point)
    check_matrix_ray(program, ray)


def check_unbounded_vectors(program: SemidefiniteProgram, point: VectorSide, ray: VectorSide) -> None:
    """The feasible vectors have no best objective."""
    feasible_vector_value(program, point)
    check_vector_ray(program, ray)
