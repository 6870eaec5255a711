"""Claims about a semidefinite program, and about eigenvalues. See proofs/semidefinite.md."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from operator import mul
from typing import Any

from exactcheck import fields, linear, psd
from exactcheck.bounds import conclude
from exactcheck.fields import Facts, Kind, Sparse, Vector, require, show
from exactcheck.files import within


@dataclass(frozen=True)
class Semidefinite:
    """Matrices are packed block after block. The slack of a vector v is sign · (constant − Σ vᵢ matricesᵢ)."""

    sign: int
    blocks: list[int]
    constant: Sparse
    matrices: list[Sparse]
    vector: Vector
    # The stated objective is offset + direction · (the objective that the form minimises).
    offset: Fraction
    direction: int

    @property
    def length(self) -> int:
        return sum(map(_length, self.blocks))

    def split(self, matrix: Sparse) -> list[tuple[int, Sparse]]:
        """Each block's order and its own packed entries."""
        parts, start = [], 0
        for order in self.blocks:
            end = start + _length(order)
            listed = slice(bisect_left(matrix.at, start), bisect_left(matrix.at, end))
            places = [place - start for place in matrix.at[listed]]
            parts.append((order, Sparse(places, Vector(matrix.values.top[listed], matrix.values.bottom))))
            start = end
        return parts

    def trace_products(self, others: list[Sparse], matrix: Sparse) -> list[Fraction]:
        """Each of the others • the matrix. An off-diagonal entry stands for two."""
        counts = [
            1 if order < 0 or _is_diagonal(place) else 2 for order, block in self.split(matrix) for place in block.at
        ]
        doubled = dict(zip(matrix.at, map(mul, counts, matrix.values.top)))
        return [
            Fraction(
                sum(top * doubled.get(place, 0) for place, top in zip(other.at, other.values.top)),
                other.values.bottom * matrix.values.bottom,
            )
            for other in others
        ]

    def slack(self, v: Vector, ray: bool = False) -> Sparse:
        """A ray's leaves out the constant matrix."""
        constant, entries = self.constant.values, sum(len(matrix.at) for matrix in self.matrices)
        scale = fields.common_denominator([matrix.values.bottom for matrix in self.matrices], min(entries, self.length))
        bottom = lcm(constant.bottom, scale * v.bottom)
        tops = defaultdict(int, () if ray else zip(self.constant.at, constant.times(bottom // constant.bottom)))
        linear.subtract_rows(tops, bottom, self.matrices, v)
        places = sorted(tops)
        return Sparse(places, Vector([self.sign * tops[place] for place in places], bottom))


def _is_diagonal(place: int) -> bool:
    i, j = psd.position(place)
    return i == j


def _length(order: int) -> int:
    return -order if order < 0 else order * (order + 1) // 2


def read(data: Any) -> Semidefinite:
    fields.record(data, "the problem", "type form blocks constant matrices vector", "offset sense")
    blocks = fields.items(data["blocks"], "the blocks")
    require(all(type(order) is int and order for order in blocks), "the blocks must be nonzero whole numbers")
    within("ENTRIES", length := sum(map(_length, blocks)), "the number of entries in the blocks")
    matrices = [fields.row(entry, "a matrix", length) for entry in fields.items(data["matrices"], "the matrices")]
    sign = 1 if fields.choice(data["form"], "the form", ("standard", "inequality")) == "standard" else -1
    constant = fields.row(data["constant"], "the constant matrix", length)
    vector = fields.vector(data["vector"], "the vector", len(matrices))
    offset = fields.number(data.get("offset", "0"), "the offset")
    direction = 1 if fields.choice(data.get("sense", "min"), "the sense", ("min", "max")) == "min" else -1
    return Semidefinite(sign, blocks, constant, matrices, vector, offset, direction)


def _check_blocks(problem: Semidefinite, matrix: Sparse, witnesses: Any, name: str) -> None:
    for k, ((order, block), witness) in enumerate(
        zip(problem.split(matrix), fields.items(witnesses, "psd", len(problem.blocks)))
    ):
        if order > 0:
            psd.check_psd(block, order, witness, f"block {k} of {name}")
        else:
            require(
                witness == {} and min(block.values.top, default=0) >= 0,
                f"diagonal block {k} of {name} needs entries >= 0 and no witness",
            )


def matrix_side(problem: Semidefinite, data: Any, ray: bool = False) -> Fraction:
    """sign · constant • X, for a PSD matrix X that satisfies the equations; a ray's have right sides 0."""
    matrix = fields.row(fields.record(data, "the matrix", "values psd")["values"], "the matrix", problem.length)
    objective, *left_sides = problem.trace_products([problem.constant, *problem.matrices], matrix)
    for i, (left, right) in enumerate(zip(left_sides, problem.vector.signed(0 if ray else 1).fractions())):
        if left != right:
            raise fields.Rejected(f"the matrix misses equation {i} by {show(left - right)}")
    _check_blocks(problem, matrix, data["psd"], "the matrix")
    return problem.sign * objective


def vector_side(problem: Semidefinite, data: Any, ray: bool = False) -> Fraction:
    """sign · vector · v, for a vector whose slack is PSD."""
    v = fields.vector(fields.record(data, "the vector", "values psd")["values"], "the vector", len(problem.matrices))
    _check_blocks(problem, problem.slack(v, ray), data["psd"], "the slack")
    return problem.sign * problem.vector.dot(v)


def bounds(problem: Semidefinite, status: str, proof: Any) -> Facts:
    fields.record(proof, "the proof", "", "matrix vector")
    # The two sides enclose the standard form's optimum, which is sign · (the stated optimum − offset).
    sign = problem.direction * problem.sign
    shift = sign * problem.offset
    below = vector_side(problem, proof["vector"]) + shift if "vector" in proof else None
    above = matrix_side(problem, proof["matrix"]) + shift if "matrix" in proof else None
    return conclude(status, sign, below, above)


def rays(problem: Semidefinite, status: str, proof: Any) -> Facts:
    own, other = [(matrix_side, -1), (vector_side, 1)][:: problem.sign]
    fields.record(proof, "the proof", "point ray" if status == "unbounded" else "ray")
    if status == "unbounded":
        own[0](problem, proof["point"])
    side, sign = other if status == "infeasible" else own
    require(sign * side(problem, proof["ray"], True) > 0, "the ray does not improve its objective")
    return {}


def _read_matrix(data: Any) -> tuple[int, Sparse]:
    order = fields.size(fields.record(data, "the problem", "type order matrix")["order"])
    return order, psd.read_symmetric(data["matrix"], "the matrix", order)


def _norm(lower: list[list[int]]) -> int:
    """The largest absolute row sum of a symmetric matrix, from its lower triangle."""
    sums = [sum(map(abs, row)) for row in lower]
    for i, row in enumerate(lower):
        for j in range(i):
            sums[j] += abs(row[j])
    return max(sums, default=0)


def eigenvalues(problem: tuple[int, Sparse], status: str, proof: Any) -> Facts:
    (order, matrix), _ = problem, fields.record(proof, "the proof", "shift weight rows")
    rows = [fields.integers(row, "the factor", order) for row in fields.items(proof["rows"], "the factor", order)]
    shift, weight = fields.number(proof["shift"], "the shift"), fields.number(proof["weight"], "the weight")
    scales = fields.gather([Fraction(1, matrix.values.bottom), shift, weight])
    (a, b, c), given, inner = scales.top, psd.unpack(matrix), list(psd.gram(list(map(list, zip(*rows)))))
    rest = [
        [a * given.get(i, {}).get(j, 0) + b * (i == j) - c * v for j, v in enumerate(row)]
        for i, row in enumerate(psd.gram(rows))
    ]
    radius = Fraction(_norm(rest), scales.bottom) + abs(weight) * _norm([[*row[:-1], 0] for row in inner])
    return {
        "enclosures": [
            [middle - radius, middle + radius] for middle in sorted(weight * row[-1] - shift for row in inner)
        ]
    }


KINDS = {
    "sdp": Kind(
        read,
        {"optimal": bounds, "enclosed": bounds} | dict.fromkeys(("infeasible", "dual_infeasible", "unbounded"), rays),
    ),
    "eigenvalues": Kind(_read_matrix, {"enclosed": eigenvalues}),
}
