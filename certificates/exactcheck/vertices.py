"""Claims about a given point of a linear program. See proofs/rank.md."""

from typing import Any

from exactcheck import fields, linear, program
from exactcheck.fields import Facts, Vector, require
from exactcheck.rank import check_rank

Pointed = tuple[program.Program, Vector]


def _read(data: Any) -> Pointed:
    inner = fields.record(data, "the problem", "type program point")["program"]
    require(type(inner) is dict and inner.get("type") == "lp", "the program must be of type lp")
    return (lp := program.read(inner)), linear.check_point(lp.region, data["point"])


def _tight(region: linear.Polyhedron, x: Vector) -> list[bool]:
    return [
        any(side is not None and side.numerator * bottom == top * side.denominator for side in item[1:])
        for item, top, bottom in linear.evaluate(region, x)
    ]


def _check_vertex(region: linear.Polyhedron, x: Vector, witness: Any) -> Facts:
    tight, width = _tight(region, x), len(x.top)
    check_rank(linear.restricted_rows(region, tight), width, width - sum(tight[:width]), witness)
    return {"degenerate": sum(tight) > width}


def extreme(pointed: Pointed, status: str, proof: Any) -> Facts:
    return _check_vertex(pointed[0].region, pointed[1], fields.record(proof, "the proof", "rank")["rank"])


def _rates(region: linear.Polyhedron, proof: Any) -> list[tuple[linear.Range, int, int]]:
    direction = fields.vector(
        fields.record(proof, "the proof", "direction")["direction"], "the direction", len(region.columns)
    )
    require(any(direction.top), "the direction is zero")
    return linear.evaluate(region, direction)


def not_extreme(pointed: Pointed, status: str, proof: Any) -> Facts:
    for (item, rate, _), tight in zip(_rates(pointed[0].region, proof), _tight(pointed[0].region, pointed[1])):
        require(not (rate and tight), f"the direction moves {item.label}, which is at its bound")
    return {}


def no_vertex(pointed: Pointed, status: str, proof: Any) -> Facts:
    for item, rate, _ in _rates(pointed[0].region, proof):
        require(not rate or item[1:] == (None, None), f"the direction moves {item.label}, which has a bound")
    return {}


def vertex(pointed: Pointed, status: str, proof: Any) -> Facts:
    lp, start = pointed
    x = linear.check_point(lp.region, fields.record(proof, "the proof", "point rank")["point"])
    require(lp.cost.dot(x) <= lp.cost.dot(start), "the vertex is worse than the given point")
    return _check_vertex(lp.region, x, proof["rank"]) | {"value": lp.sign * (lp.constant + lp.cost.dot(x))}


KINDS = {
    "lp_point": fields.Kind(
        _read, {"extreme": extreme, "not_extreme": not_extreme, "vertex": vertex, "no_vertex": no_vertex}
    )
}
