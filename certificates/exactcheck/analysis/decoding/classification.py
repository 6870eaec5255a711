"""The type `sdp_point`."""

from collections.abc import Callable

from exactcheck.analysis import classification, eigenvalues
from exactcheck.analysis.classification import GivenPoints
from exactcheck.analysis.decoding.eigenvalues import near_diagonalisation
from exactcheck.analysis.decoding.kernels import kernel_witness
from exactcheck.analysis.eigenvalues import NearDiagonalisation
from exactcheck.analysis.kernels import KernelWitness, Row
from exactcheck.core.blocks import Block
from exactcheck.core.decoding import sdp, values, vectors
from exactcheck.core.decoding.kind import Kind
from exactcheck.core.decoding.lp import rank_witness
from exactcheck.core.decoding.psd import psd_witness
from exactcheck.core.decoding.values import Json
from exactcheck.core.psd import PsdWitness
from exactcheck.core.rank import RankWitness
from exactcheck.core.sdp import slack
from exactcheck.core.vectors import Sparse, Vector
from exactcheck.limits import within
from exactcheck.verdicts import Facts, require

# From the name of a question, its rows and their width, to the witness as a certificate writes it.
Oracle = Callable[[str, list[Row], int], Json]


def read(data: Json) -> GivenPoints:
    values.record(data, "the problem", {"type", "program"}, optional={"matrix", "vector"})
    require("matrix" in data or "vector" in data, "a matrix or a vector is needed")
    program = sdp.read(data["program"])
    values.choice(data["program"]["type"], "the program's type", ["sdp"])
    x = v = None
    if "matrix" in data:
        x = vectors.row(data["matrix"], "the matrix", program.packed_length)
    if "vector" in data:
        v = slack(program, vectors.vector(data["vector"], "the vector", len(program.matrices)))
    return GivenPoints(program, x, v)


def _whole_order(given: GivenPoints) -> int:
    return sum(block.order for block in given.program.blocks)


class _DecodedWitnesses:
    def __init__(self, oracle: Oracle) -> None:
        self._oracle = oracle

    def kernel(self, name: str, rows: list[Row], width: int) -> KernelWitness:
        return kernel_witness(self._oracle(name, rows, width), name, width)

    def triviality(self, name: str, rows: list[Row], width: int) -> RankWitness | Sparse:
        data = values.record(self._oracle(name, rows, width), name, set(), optional={"rank", "solution"})
        require(len(data) == 1, f"{name} needs either a rank witness or a solution")
        if "rank" in data:
            return rank_witness(data["rank"])
        return vectors.sparse(data["solution"], name, width)

    def sign(self, name: str, rows: list[Row], width: int) -> PsdWitness | Vector:
        data = values.record(self._oracle(name, rows, width), name, set(), optional={"psd", "negative"})
        require(len(data) == 1, f"{name} needs either a PSD witness or a negative direction")
        if "psd" in data:
            return psd_witness(data["psd"], name, width)
        return vectors.vector(data["negative"], name, width)


def classify(given: GivenPoints, oracle: Oracle, knows_redundancy: bool) -> Facts:
    within("ENTRIES", _whole_order(given) ** 2, "the number of entries in a whole matrix")
    return classification.classified(given, _DecodedWitnesses(oracle), knows_redundancy)


def _classified(given: GivenPoints, proof: Json) -> Facts:
    require(type(proof) is dict, "the proof must be an object")
    unused = dict(proof)
    facts = classify(given, lambda name, rows, width: unused.pop(name, None), knows_redundancy="equations" in proof)
    require(len(unused) == 0, "the proof has a witness that answers no question")
    return facts


def _by_key(given: GivenPoints) -> dict[str, Sparse]:
    points = {"matrix": given.matrix, "vector": given.slack}
    return {key: point for key, point in points.items() if point is not None}


def _block_witness(data: Json, block: Block) -> NearDiagonalisation | None:
    if block.is_diagonal:
        require(data == {}, "a diagonal block needs no witness")
        return None
    return near_diagonalisation(data, block.order)


def _numerical(given: GivenPoints, proof: Json) -> Facts:
    blocks, points = given.program.blocks, _by_key(given)
    values.record(proof, "the proof", points.keys())
    enclosures = {}
    for key, point in points.items():
        entries = values.items(proof[key], key, len(blocks))
        witnesses = [_block_witness(entry, block) for entry, block in zip(entries, blocks)]
        enclosures[key] = eigenvalues.block_enclosures(blocks, point, witnesses)
    return {"enclosures": enclosures}


def _check_claim_length(given: GivenPoints, claim: Json) -> None:
    """A diagonal block's order is only declared, so the claim must list its eigenvalues before any is computed."""
    if claim["status"] == "numerical":
        enclosures = values.record(claim.get("enclosures"), "the claim's enclosures", _by_key(given).keys())
        for key, listed in enclosures.items():
            values.items(listed, f"the claim's enclosures of the {key}", _whole_order(given))


KINDS = {"sdp_point": Kind(read, {"classified": _classified, "numerical": _numerical}, _check_claim_length)}
