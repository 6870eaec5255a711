"""The theorems of Carathéodory, Radon and Helly, and bare systems of inequalities. See proofs/hulls.md."""

from fractions import Fraction
from operator import mul
from typing import Any

from exactcheck import fields, linear
from exactcheck.fields import Facts, Kind, Vector, require
from exactcheck.rank import check_rank

Point = list[Fraction]
Hull = tuple[list[Point], Point, bool]
Family = tuple[linear.Polyhedron, list[int]]


def dot(a: Point, b: Point) -> Fraction:
    return sum(map(mul, a, b), Fraction(0))


def _points(data: Any, keys: str) -> list[Point]:
    dimension = fields.size(fields.record(data, "the problem", f"type dimension points {keys}")["dimension"])
    require(fields.items(data["points"], "the points"), "there are no points")
    return [fields.vector(point, "a point", dimension).fractions() for point in data["points"]]


def _read_hull(data: Any) -> Hull:
    points = _points(data, "target conic")
    require(type(data["conic"]) is bool, "conic must be true or false")
    return points, fields.vector(data["target"], "the target", len(points[0])).fractions(), data["conic"]


def check_combination(points: list[Point], target: Point, conic: bool, data: Any) -> None:
    chosen = fields.sparse(data, "the weights", len(points))
    weights = chosen.values.fractions()
    require(all(weight > 0 for weight in weights), "the weights must be positive")
    require(conic or sum(weights) == 1, "the weights must add up to 1")
    require(len(weights) <= len(target) + (not conic), "the combination is longer than Carathéodory's bound")
    for k, wanted in enumerate(target):
        error = dot(weights, [points[i][k] for i in chosen.at]) - wanted
        require(not error, f"the combination misses coordinate {k} by {fields.show(error)}")


def inside(hull: Hull, status: str, proof: Any) -> Facts:
    check_combination(*hull, fields.record(proof, "the proof", "weights")["weights"])
    return {}


def outside(hull: Hull, status: str, proof: Any) -> Facts:
    points, target, conic = hull
    normal = fields.vector(fields.record(proof, "the proof", "normal")["normal"], "the normal", len(target)).fractions()
    highest = max(dot(normal, point) for point in points)
    require(not conic or highest <= 0, "a generator is on the wrong side of the hyperplane")
    require(dot(normal, target) > (offset := Fraction(0) if conic else highest), "the hyperplane does not separate")
    return {"offset": offset}


def partition(points: list[Point], status: str, proof: Any) -> Facts:
    weights = fields.vector(
        fields.record(proof, "the proof", "weights")["weights"], "the weights", len(points)
    ).fractions()
    require(any(weights) and not sum(weights), "the weights must add up to 0, and not all be 0")
    coordinates, positive = list(map(list, zip(*points))), [max(weight, Fraction(0)) for weight in weights]
    require(not any(dot(weights, values) for values in coordinates), "the weights are no affine dependence")
    parts = [[i for i, weight in enumerate(weights) if (weight > 0) == side] for side in (True, False)]
    return {"parts": parts, "point": [dot(positive, values) / sum(positive) for values in coordinates]}


def independent(points: list[Point], status: str, proof: Any) -> Facts:
    lifted = [dict(enumerate(fields.gather([*point, Fraction(1)]).top)) for point in points]
    check_rank(lifted, len(points[0]) + 1, len(points), fields.record(proof, "the proof", "rank")["rank"])
    return {}


def _read_family(data: Any) -> Family:
    region = linear.read_polyhedron(fields.record(data, "the problem", "type columns rows", "sets"))
    require(("sets" in data) == (data["type"] == "family"), "a family has sets, and a system has none")
    owners = fields.items(data["sets"], "the sets", len(region.rows)) if "sets" in data else []
    require("sets" not in data or all(c[1:] == (None, None) for c in region.columns), "a family's columns must be free")
    return region, [fields.size(owner) for owner in owners]


def feasible(family: Family, status: str, proof: Any) -> Facts:
    linear.check_point(family[0], fields.record(proof, "the proof", "point")["point"])
    return {}


def infeasible(family: Family, status: str, proof: Any) -> Facts:
    linear.check_contradiction(family[0], fields.record(proof, "the proof", "multipliers")["multipliers"])
    return {}


def disjoint(family: Family, status: str, proof: Any) -> Facts:
    region, owners = family
    y = fields.vector(fields.record(proof, "the proof", "multipliers")["multipliers"], "the multipliers", len(owners))
    require(linear.lower_bound(region, Vector([0] * len(region.columns), 1), y) > 0, "there is no contradiction")
    sets = sorted({owner for owner, weight in zip(owners, y.top) if weight})
    require(len(sets) <= len(region.columns) + 1, "more sets are used than Helly's theorem allows")
    return {"sets": sets}


KINDS = {
    "hull": Kind(_read_hull, {"inside": inside, "outside": outside}),
    "points": Kind(lambda data: _points(data, ""), {"partition": partition, "independent": independent}),
    "system": Kind(_read_family, {"feasible": feasible, "infeasible": infeasible}),
    "family": Kind(_read_family, {"feasible": feasible, "infeasible": disjoint}),
}
