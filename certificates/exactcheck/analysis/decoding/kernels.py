"""The witness of a null space."""

from exactcheck.analysis.kernels import KernelWitness
from exactcheck.core.decoding import values, vectors
from exactcheck.core.decoding.lp import rank_witness
from exactcheck.core.decoding.values import Json


def kernel_witness(data: Json, name: str, width: int) -> KernelWitness:
    values.record(data, name, {"basis", "rank"})
    basis = [vectors.sparse(entry, name, width) for entry in values.items(data["basis"], name)]
    return KernelWitness(basis, rank_witness(data["rank"]))
