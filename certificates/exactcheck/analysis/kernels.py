"""Three questions about integer rows, each settled by a witness. See proofs/classification.md."""

from typing import NamedTuple

from exactcheck.core.psd import PsdWitness, check_psd
from exactcheck.core.rank import RankWitness, check_rank
from exactcheck.core.symmetric import Symmetric
from exactcheck.core.vectors import Sparse, Vector
from exactcheck.verdicts import require

# A vector of integers by index. An entry that is not listed is zero.
Row = dict[int, int]


class KernelWitness(NamedTuple):
    basis: list[Sparse]
    rank: RankWitness


def dot(a: Row, b: Row) -> int:
    return sum(entry * b.get(k, 0) for k, entry in a.items())


def last_index(z: Row) -> int:
    return max(z.keys())


def _nonzero_solution(name: str, rows: list[Row], vector: Sparse) -> Row:
    """The vector is not zero, and is orthogonal to every row."""
    z = vector.nonzeros()
    require(len(z) > 0, f"a vector for {name} is zero")
    require(all(dot(row, z) == 0 for row in rows), f"a vector for {name} is no solution")
    return z


def kernel(name: str, rows: list[Row], width: int, witness: KernelWitness) -> list[Row]:
    """A basis of the rows' null space, whose vectors end at different indices."""
    basis = [_nonzero_solution(name, rows, vector) for vector in witness.basis]
    last_indices = {last_index(z) for z in basis}
    require(len(last_indices) == len(basis), f"the basis of {name} is not in echelon form")
    check_rank(rows, width - len(basis), witness.rank)
    return basis


def is_trivial(name: str, rows: list[Row], width: int, witness: RankWitness | Sparse) -> bool:
    """Whether only the zero vector is orthogonal to every row."""
    if isinstance(witness, RankWitness):
        check_rank(rows, width, witness)
        return True
    _nonzero_solution(name, rows, witness)
    return False


def is_psd(name: str, rows: list[Row], witness: PsdWitness | Vector) -> bool:
    """Whether the symmetric matrix with these rows is positive semidefinite."""
    lower = {i: {j: entry for j, entry in row.items() if j <= i} for i, row in enumerate(rows)}
    matrix = Symmetric(lower, 1)
    if isinstance(witness, PsdWitness):
        check_psd(matrix, witness, name)
        return True
    require(matrix.quadratic_form(witness) < 0, f"the direction for {name} is not negative")
    return False
