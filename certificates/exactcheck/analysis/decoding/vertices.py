"""The type `lp_point`."""

from exactcheck.analysis import vertices
from exactcheck.analysis.vertices import GivenPoint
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


def _extreme(given: GivenPoint, proof: Json) -> Facts:
    values.record(proof, "the proof", {"rank"})
    return vertices.extreme(given, lp.rank_witness(proof["rank"]))


def _vertex(given: GivenPoint, proof: Json) -> Facts:
    values.record(proof, "the proof", {"point", "rank"})
    return vertices.vertex(given, lp.point(proof["point"], given.program.region), lp.rank_witness(proof["rank"]))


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
