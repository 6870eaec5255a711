"""The type `lp_point`."""

from exactcheck.analysis import vertices
from exactcheck.analysis.decoding.kernels import kernel_witness
from exactcheck.analysis.vertices import GivenPoint, VertexWitness
from exactcheck.core.decoding import lp, values, vectors
from exactcheck.core.decoding.kind import Kind
from exactcheck.core.decoding.values import Json
from exactcheck.core.vectors import Vector
from exactcheck.verdicts import Facts


def _read(data: Json) -> GivenPoint:
    values.record(data, "the problem", {"type", "program", "point"})
    program = lp.read(data["program"])
    values.choice(data["program"]["type"], "the program's type", ["lp"])
    return GivenPoint(program, lp.point(data["point"], program.region))


def _direction(proof: Json, given: GivenPoint) -> Vector:
    values.record(proof, "the proof", {"direction"})
    return vectors.vector(proof["direction"], "the direction", len(given.x))


def _witness(given: GivenPoint, proof: Json, *other_keys: str) -> VertexWitness:
    values.record(proof, "the proof", {"rank", *other_keys}, optional={"equations"})
    region, equations = given.program.region, None
    if "equations" in proof:
        count = sum(item.lower is not None and item.lower == item.upper for item in region.columns + region.rows)
        equations = kernel_witness(proof["equations"], "the equations", count)
    return VertexWitness(lp.rank_witness(proof["rank"]), equations)


def _extreme(given: GivenPoint, proof: Json) -> Facts:
    return vertices.extreme(given, _witness(given, proof))


def _vertex(given: GivenPoint, proof: Json) -> Facts:
    witness = _witness(given, proof, "point")
    return vertices.vertex(given, lp.point(proof["point"], given.program.region), witness)


KINDS = {
    "lp_point": Kind(
        _read,
        {
            "extreme": _extreme,
            "not_extreme": lambda given, proof: vertices.not_extreme(given, _direction(proof, given)),
            "vertex": _vertex,
            "no_vertex": lambda given, proof: vertices.no_vertex(given, _direction(proof, given)),
        },
    )
}
