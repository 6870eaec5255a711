"""Ranks, extreme points and nondegeneracy at given points of a semidefinite program. See proofs/classification.md."""

from bisect import bisect_right
from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate
from typing import Any

from exactcheck import fields, psd, sdp
from exactcheck.fields import Facts, Kind, Sparse, Vector, require
from exactcheck.files import within
from exactcheck.rank import check_rank

Row = dict[int, int]
# Gives the witness of a name, for a question about these rows of this width. A proof is just such a table.
Oracle = Callable[[str, list[Row], int], Any]
Points = tuple[sdp.Semidefinite, dict[str, Sparse], dict[str, bool]]


def read(data: Any) -> Points:
    """The problem, the packed matrix and slack that are given, and whether each satisfies its equations."""
    inner = fields.record(data, "the problem", "type program", "matrix vector")["program"]
    require(
        type(inner) is dict and inner.get("type") == "sdp" and len(data) > 2,
        "a program of type sdp and a point are needed",
    )
    problem, points, satisfied = sdp.read(inner), {}, {"matrix": True, "vector": True}
    if "matrix" in data:
        points["matrix"] = fields.row(data["matrix"], "the matrix", problem.length)
        satisfied["matrix"] = problem.trace_products(problem.matrices, points["matrix"]) == problem.vector.fractions()
    if "vector" in data:
        v = fields.vector(data["vector"], "the vector", len(problem.matrices))
        points["vector"] = problem.slack(v)
    return problem, points, satisfied


def _dot(a: Row, b: Row) -> int:
    return sum(value * b.get(k, 0) for k, value in a.items())


class _Inspection:
    def __init__(self, problem: sdp.Semidefinite, oracle: Oracle) -> None:
        within("ENTRIES", sum(map(abs, problem.blocks)) ** 2, "the number of entries in a whole matrix")
        self.problem, self.oracle = problem, oracle
        self.cells = [size for order in problem.blocks for size in ([order] if order > 0 else [1] * -order)]
        self.cell_of = [cell for cell, size in enumerate(self.cells) for _ in range(size)]
        self.order = len(self.cell_of)
        firsts = {cell: i for i, cell in reversed(list(enumerate(self.cell_of)))}
        # For each row, its first column in the packed matrix, and that entry's index.
        self.firsts = [firsts[cell] for cell in self.cell_of]
        self.starts = list(accumulate((i + 1 - first for i, first in enumerate(self.firsts)), initial=0))

    def position(self, place: int) -> tuple[int, int]:
        i = bisect_right(self.starts, place) - 1
        return i, self.firsts[i] + place - self.starts[i]

    def place(self, i: int, j: int) -> int:
        """The packed index of an entry inside a block."""
        return self.starts[max(i, j)] + min(i, j) - self.firsts[i]

    def whole(self, packed: Sparse) -> list[Row]:
        """The rows of a positive multiple of the whole block-diagonal matrix."""
        rows: list[Row] = [{} for _ in range(self.order)]
        for place, top in packed.nonzeros().items():
            i, j = self.position(place)
            rows[i][j] = rows[j][i] = top
        return rows

    def _solution(self, name: str, data: Any, rows: list[Row], width: int) -> Row:
        z = fields.sparse(data, name, width).nonzeros()
        require(z and not any(_dot(row, z) for row in rows), f"a vector for {name} is zero, or is no solution")
        return z

    def kernel(self, name: str, rows: list[Row]) -> list[Row]:
        """A basis of the null space, in echelon form: the vectors end at different indices."""
        witness = fields.record(self.oracle(name, rows, self.order), name, "basis rank")
        basis = [self._solution(name, entry, rows, self.order) for entry in fields.items(witness["basis"], name)]
        require(len(set(map(max, basis))) == len(basis), f"the basis of {name} is not in echelon form")
        check_rank(rows, self.order, self.order - len(basis), witness["rank"])
        return basis

    def only_zero(self, name: str, rows: list[Row], width: int) -> bool:
        witness = fields.record(self.oracle(name, rows, width), name, "", "rank solution")
        require(len(witness) == 1, f"{name} needs either a rank witness or a solution")
        if "solution" in witness:
            return not self._solution(name, witness["solution"], rows, width)
        check_rank(rows, width, width, witness["rank"])
        return True

    def no_matrix(self, name: str, vectors: list[Row]) -> bool:
        """No D ≠ 0 has every Aᵢ • D = 0 and Dz = 0 for these z."""
        rows = [
            {self.place(i, j): top for j, top in z.items() if self.cell_of[j] == cell}
            for z in vectors
            for i, cell in enumerate(self.cell_of)
        ]
        for a in self.problem.matrices:
            rows.append({place: top * len(set(self.position(place))) for place, top in zip(a.at, a.values.top)})
        return self.only_zero(name, rows, self.problem.length)

    def no_vector(self, name: str, vectors: list[Row]) -> bool:
        """No y ≠ 0 has (Σ yᵢAᵢ)z = 0 for these z."""
        common = fields.common_denominator([a.values.bottom for a in self.problem.matrices], 1)
        matrices = [(self.whole(a), common // a.values.bottom) for a in self.problem.matrices]
        rows = [
            {k: scale * value for k, (a, scale) in enumerate(matrices) if (value := _dot(a[i], z))}
            for z in vectors
            for i in range(self.order)
        ]
        return self.only_zero(name, rows, len(matrices))

    def side(self, key: str, rows: list[Row], null: list[Row], feasible: bool) -> Facts:
        ranks, count = list(self.cells), len(self.problem.matrices)
        for z in null:
            ranks[self.cell_of[max(z)]] -= 1
        face = sum(rank * (rank + 1) // 2 for rank in ranks)
        facts: Facts = {"rank": sum(ranks), "feasible": feasible, "extreme": None, "nondegenerate": None}
        spare = count - face if key == "matrix" else self.problem.length - face - count
        if feasible:
            moves, supports = (self.no_matrix, self.no_vector)[:: 1 if key == "matrix" else -1]
            facts |= {"extreme": moves(f"{key} extreme", null), "nondegenerate": supports(f"{key} nondegenerate", rows)}
        kind = "regular" if not spare else "quasi-regular" if spare < max(ranks, default=0) else "irregular"
        return (
            facts
            | {"rank_inequality": spare >= 0}
            | ({"kind": kind if facts["extreme"] else None} if key == "vector" else {})
        )

    def is_psd(self, name: str, rows: list[Row]) -> bool:
        witness = fields.record(self.oracle(name, rows, self.order), name, "", "psd negative")
        require(len(witness) == 1, f"{name} needs either a PSD witness or a negative direction")
        packed = {i * (i + 1) // 2 + j: top for i, row in enumerate(rows) for j, top in row.items() if j <= i}
        matrix = Sparse(list(packed), Vector(list(packed.values()), 1))
        if "psd" in witness:
            psd.check_psd(matrix, self.order, witness["psd"], name)
        else:
            v = fields.vector(witness["negative"], name, self.order)
            require(psd.product(matrix, v).dot(v) < 0, f"the direction for {name} is not negative")
        return "psd" in witness

    def pair(self, x: list[Row], v: list[Row], x_null: list[Row], v_null: list[Row]) -> Facts:
        product = [
            {j: value for j in range(self.order) if (value := _dot(x[i], v[j]) + _dot(v[i], x[j]))}
            for i in range(self.order)
        ]
        systems = {"B": x_null + v, "N": x + v_null, "Z": x + v}
        spaces = {name: self.kernel(name, rows) for name, rows in systems.items()}
        sizes = {name: len(basis) for name, basis in spaces.items()}
        sizes["P"], complementary = self.order - sum(sizes.values()), not any(product)
        within_p = not any(_dot(row, z) for basis in spaces.values() for z in basis for row in product)
        return sizes | {
            "consistent": self.is_psd("product psd", product),
            "regular": self.order - len(self.kernel("product", product)) == sizes["P"] and within_p,
            "singular": sizes["Z"] > 0,
            "complementary": complementary,
            "strictly_complementary": complementary and not sizes["Z"],
        }


def classify(points: Points, oracle: Oracle) -> Facts:
    inspection, facts = _Inspection(points[0], oracle), dict[str, Any].fromkeys(("matrix", "vector", "pair"))
    wholes = {key: inspection.whole(packed) for key, packed in points[1].items()}
    require(all(inspection.is_psd(f"{key} psd", rows) for key, rows in wholes.items()), "a point is outside the cone")
    nulls = {key: inspection.kernel(key, rows) for key, rows in wholes.items()}
    facts |= {key: inspection.side(key, rows, nulls[key], points[2][key]) for key, rows in wholes.items()}
    return facts | ({"pair": inspection.pair(*wholes.values(), *nulls.values())} if len(wholes) == 2 else {})


def classified(points: Points, status: str, proof: Any) -> Facts:
    require(type(proof) is dict, "the proof must be an object")
    unused = dict(proof)
    facts = classify(points, lambda name, rows, width: unused.pop(name, None))
    require(not unused, "the proof has a witness that answers no question")
    return facts


def numerical(points: Points, status: str, proof: Any) -> Facts:
    problem, spectra = points[0], {key: list[list[Fraction]]() for key in points[1]}
    for key, packed in points[1].items():
        witnesses = fields.items(fields.record(proof, "the proof", " ".join(points[1]))[key], key, len(problem.blocks))
        for (order, block), witness in zip(problem.split(packed), witnesses):
            require(order > 0 or witness == {}, "a diagonal block needs no witness")
            if order > 0:
                spectra[key] += sdp.eigenvalues((order, block), status, witness)["enclosures"]
            else:
                spectra[key] += [[value, value] for value in block.dense(-order).fractions()]
    return {"enclosures": spectra}


def check_claim_length(points: Points, claim: dict[str, Any]) -> None:
    """A diagonal block's order is only declared, so the claim must list its eigenvalues before any is computed."""
    if claim["status"] == "numerical":
        spectra = fields.record(claim.get("enclosures"), "the claim's enclosures", " ".join(points[1]))
        for key, spectrum in spectra.items():
            fields.items(spectrum, f"the claim's enclosures of the {key}", sum(map(abs, points[0].blocks)))


KINDS = {"sdp_point": Kind(read, {"classified": classified, "numerical": numerical}, check_claim_length)}
