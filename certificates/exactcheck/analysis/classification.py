"""Ranks, extreme points and nondegeneracy at given points of a semidefinite program. See proofs/classification.md."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from exactcheck.analysis import kernels
from exactcheck.analysis.directions import Layout, block_system, dependence_system, matrix_system, vector_system
from exactcheck.analysis.kernels import KernelWitness, Row, dot, last_index
from exactcheck.core.blocks import trace_products
from exactcheck.core.psd import PsdWitness
from exactcheck.core.rank import RankWitness
from exactcheck.core.sdp import SemidefiniteProgram
from exactcheck.core.symmetric import packed_length
from exactcheck.core.vectors import Sparse, Vector
from exactcheck.verdicts import Facts, require


class GivenPoints(NamedTuple):
    """A matrix X, the slack V of a vector, or both."""

    program: SemidefiniteProgram
    matrix: Sparse | None
    slack: Sparse | None


class Witnesses(Protocol):
    """A proof has a witness for the name of each question. The rows are passed so that a solver can find one."""

    def kernel(self, name: str, rows: list[Row], width: int) -> KernelWitness: ...

    def triviality(self, name: str, rows: list[Row], width: int) -> RankWitness | Sparse: ...

    def sign(self, name: str, rows: list[Row], width: int) -> PsdWitness | Vector: ...


class _PsdMatrix(NamedTuple):
    """Its rows span its range, and `kernel` is a basis of its null space."""

    rows: list[Row]
    kernel: list[Row]
    block_ranks: list[int]

    def face_dimension(self) -> int:
        """F: the dimension of the symmetric matrices that vanish on the null space."""
        return sum(packed_length(rank) for rank in self.block_ranks)


class _Classifier:
    """Nondegeneracy is judged on the `independent` matrices: all but the `redundant` ones, if those are known."""

    def __init__(self, program: SemidefiniteProgram, witnesses: Witnesses, knows_redundancy: bool) -> None:
        self.program = program
        self.layout = Layout(program.blocks)
        self.witnesses = witnesses
        self.knows_redundancy = knows_redundancy
        self.redundant = self.redundant_matrices() if knows_redundancy else set()
        self.independent = [matrix for k, matrix in enumerate(program.matrices) if k not in self.redundant]

    def redundant_matrices(self) -> set[int]:
        """Those that are combinations of earlier ones."""
        rows, width = dependence_system(self.layout, self.program.matrices), len(self.program.matrices)
        dependences = kernels.kernel("equations", rows, width, self.witnesses.kernel("equations", rows, width))
        return {last_index(y) for y in dependences}

    def kernel(self, name: str, rows: list[Row]) -> list[Row]:
        order = self.layout.order
        return kernels.kernel(name, rows, order, self.witnesses.kernel(name, rows, order))

    def is_psd(self, name: str, rows: list[Row]) -> bool:
        return kernels.is_psd(name, rows, self.witnesses.sign(name, rows, self.layout.order))

    def is_trivial(self, name: str, rows: list[Row], width: int) -> bool:
        return kernels.is_trivial(name, rows, width, self.witnesses.triviality(name, rows, width))

    def no_matrix_vanishes_on(self, name: str, vectors: list[Row]) -> bool:
        """Whether no D ≠ 0 has every Mᵢ • D = 0, and Dz = 0 for these z."""
        system = matrix_system(self.layout, self.program.matrices, vectors)
        return self.is_trivial(name, system, self.layout.packed_length)

    def no_combination_vanishes_on(self, name: str, matrices: Sequence[Sparse], vectors: list[Row]) -> bool:
        """Whether no y ≠ 0 has (Σ yᵢMᵢ)z = 0 for these matrices and these z."""
        return self.is_trivial(name, vector_system(self.layout, matrices, vectors), len(matrices))

    def psd_matrix(self, name: str, packed: Sparse) -> _PsdMatrix:
        """The matrix is PSD, and has this null space and these ranks."""
        rows = self.layout.whole(packed)
        is_in_cone = self.is_psd(f"{name} psd", rows)
        require(is_in_cone, "a point is outside the cone")
        kernel = self.kernel(name, rows)
        block_ranks = list(self.layout.block_orders)
        for z in kernel:
            block_ranks[self.layout.block_of[last_index(z)]] -= 1
        return _PsdMatrix(rows, kernel, block_ranks)

    def satisfies_equations(self, packed: Sparse) -> bool:
        return trace_products(self.program.blocks, self.program.matrices, packed) == self.program.vector.fractions()

    def matrix_facts(self, packed: Sparse, x: _PsdMatrix) -> Facts:
        """X's rank, whether it is feasible, and if so whether it is extreme and nondegenerate."""
        program = self.program
        is_feasible = self.satisfies_equations(packed)
        is_extreme = is_nondegenerate = None
        if is_feasible:
            is_extreme = self.no_matrix_vanishes_on("matrix extreme", x.kernel)
            is_nondegenerate = self.no_combination_vanishes_on("matrix nondegenerate", self.independent, x.rows)
        return {
            "rank": sum(x.block_ranks),
            "feasible": is_feasible,
            "extreme": is_extreme,
            "nondegenerate": is_nondegenerate,
            "rank_inequality": x.face_dimension() <= len(program.matrices),
        }

    def vector_facts(self, v: _PsdMatrix) -> Facts:
        """The same for a vector, which is feasible because its slack V is PSD; and the kind of an extreme one."""
        is_extreme = self.no_combination_vanishes_on("vector extreme", self.program.matrices, v.kernel)
        is_nondegenerate = self.no_matrix_vanishes_on("vector nondegenerate", v.rows)
        excess = self.layout.packed_length - v.face_dimension() - len(self.program.matrices)
        if not is_extreme:
            kind = None
        elif excess == 0:
            kind = "regular"
        elif excess < max(v.block_ranks, default=0):
            kind = "quasi-regular"
        else:
            kind = "irregular"
        return {
            "rank": sum(v.block_ranks),
            "feasible": True,
            "extreme": is_extreme,
            "nondegenerate": is_nondegenerate,
            "rank_inequality": excess >= 0,
            "kind": kind,
        }

    def pair_nondegeneracy(self, x: _PsdMatrix, v: _PsdMatrix, b: list[Row], n: list[Row]) -> Facts:
        """Definition 7 of Zhadan's primal-dual paper, for a feasible, consistent, regular and nonsingular pair."""
        p = self.kernel("P", b + n)
        on_p_and_b = block_system(self.layout, self.independent, p) + block_system(self.layout, self.independent, b)
        primal = self.is_trivial("pair primal", on_p_and_b, len(self.independent))
        dual = self.no_matrix_vanishes_on("pair dual", x.kernel + v.rows)
        return {"primal_nondegenerate": primal, "dual_nondegenerate": dual, "nondegenerate": primal and dual}

    def pair_facts(self, x: _PsdMatrix, v: _PsdMatrix, is_feasible: bool) -> Facts:
        """The dimensions of the subspaces B, N, Z and P, and what X∘V does on them."""
        b = self.kernel("B", x.kernel + v.rows)
        n = self.kernel("N", x.rows + v.kernel)
        z = self.kernel("Z", x.rows + v.rows)
        dimension_of_p = self.layout.order - len(b) - len(n) - len(z)

        product = _symmetrised_product(x.rows, v.rows)
        is_consistent = self.is_psd("product psd", product)
        rank_of_product = self.layout.order - len(self.kernel("product", product))
        has_range_within_p = all(dot(row, vector) == 0 for vector in b + n + z for row in product)
        is_complementary = all(len(row) == 0 for row in product)
        is_regular = has_range_within_p and rank_of_product == dimension_of_p
        facts: Facts = {
            "B": len(b),
            "N": len(n),
            "Z": len(z),
            "P": dimension_of_p,
            "consistent": is_consistent,
            "regular": is_regular,
            "singular": len(z) > 0,
            "complementary": is_complementary,
            "strictly_complementary": is_complementary and len(z) == 0,
        }
        if not self.knows_redundancy:
            return facts
        if is_feasible and is_consistent and is_regular and len(z) == 0:
            return facts | self.pair_nondegeneracy(x, v, b, n)
        return facts | {"primal_nondegenerate": None, "dual_nondegenerate": None, "nondegenerate": None}


def _symmetrised_product(x: list[Row], v: list[Row]) -> list[Row]:
    """XV + VX for symmetric X and V, without its zeros."""
    product = []
    for x_i, v_i in zip(x, v):
        entries = [dot(x_i, v_j) + dot(v_i, x_j) for x_j, v_j in zip(x, v)]
        product.append({j: entry for j, entry in enumerate(entries) if entry != 0})
    return product


def classified(given: GivenPoints, witnesses: Witnesses, knows_redundancy: bool) -> Facts:
    """Each given point is PSD and has the claimed properties, and so has the pair if both are given."""
    classifier = _Classifier(given.program, witnesses, knows_redundancy)
    facts: Facts = {"matrix": None, "vector": None, "pair": None}
    if knows_redundancy:
        facts["redundant_equations"] = sorted(classifier.redundant)
    x = v = None
    if given.matrix is not None:
        x = classifier.psd_matrix("matrix", given.matrix)
        facts["matrix"] = classifier.matrix_facts(given.matrix, x)
    if given.slack is not None:
        v = classifier.psd_matrix("vector", given.slack)
        facts["vector"] = classifier.vector_facts(v)
    if given.matrix is not None and x is not None and v is not None:
        facts["pair"] = classifier.pair_facts(x, v, classifier.satisfies_equations(given.matrix))
    return facts
