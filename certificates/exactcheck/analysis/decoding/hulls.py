"""The types `hull` and `points`."""

from exactcheck.analysis import hulls, spans
from exactcheck.analysis.decoding.kernels import kernel_witness
from exactcheck.analysis.hulls import Hull, Point
from exactcheck.core.decoding import lp, values, vectors
from exactcheck.core.decoding.kind import Kind
from exactcheck.core.decoding.values import Json
from exactcheck.verdicts import Facts, require


def _points(data: dict[str, Json]) -> list[Point]:
    dimension = values.size(data["dimension"])
    entries = values.items(data["points"], "the points")
    require(len(entries) > 0, "there are no points")
    return [vectors.vector(entry, "a point", dimension).fractions() for entry in entries]


def _read_points(data: Json) -> list[Point]:
    return _points(values.record(data, "the problem", {"type", "dimension", "points"}))


def _read_hull(data: Json) -> Hull:
    points = _points(values.record(data, "the problem", {"type", "dimension", "points", "target", "conic"}))
    target = vectors.vector(data["target"], "the target", len(points[0])).fractions()
    require(type(data["conic"]) is bool, "conic must be true or false")
    return Hull(points, target, data["conic"])


def _inside(hull: Hull, proof: Json) -> Facts:
    values.record(proof, "the proof", {"weights"}, optional={"span"})
    weights = vectors.sparse(proof["weights"], "the weights", len(hull.points))
    if "span" not in proof:
        return hulls.inside(hull, weights)
    width = len(hull.target) if hull.is_conic else len(hull.target) + 1
    return hulls.inside_of_dimension(hull, weights, kernel_witness(proof["span"], "the span", width))


def _outside(hull: Hull, proof: Json) -> Facts:
    values.record(proof, "the proof", {"normal"})
    return hulls.outside(hull, vectors.vector(proof["normal"], "the normal", len(hull.target)).fractions())


def _partition(points: list[Point], proof: Json) -> Facts:
    values.record(proof, "the proof", {"weights"})
    return hulls.partition(points, vectors.vector(proof["weights"], "the weights", len(points)).fractions())


def _independent(points: list[Point], proof: Json) -> Facts:
    values.record(proof, "the proof", {"rank"})
    return hulls.independent(points, lp.rank_witness(proof["rank"]))


def _spanned(points: list[Point], proof: Json) -> Facts:
    values.record(proof, "the proof", {"span"})
    return spans.of_points(points, kernel_witness(proof["span"], "the span", len(points[0]) + 1))


KINDS = {
    "hull": Kind[Hull](_read_hull, {"inside": _inside, "outside": _outside}),
    "points": Kind[list[Point]](
        _read_points, {"partition": _partition, "independent": _independent, "spanned": _spanned}
    ),
}
