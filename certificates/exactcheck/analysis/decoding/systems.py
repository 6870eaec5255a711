"""The types `system` and `family`."""

from exactcheck.analysis import spans, systems
from exactcheck.analysis.decoding.kernels import kernel_witness
from exactcheck.analysis.systems import Family
from exactcheck.core.decoding import lp, values
from exactcheck.core.decoding.kind import Kind
from exactcheck.core.decoding.values import Json
from exactcheck.core.polyhedra import Polyhedron
from exactcheck.core.vectors import Vector
from exactcheck.verdicts import Facts


def _read_system(data: Json) -> Polyhedron:
    return lp.polyhedron(values.record(data, "the problem", {"type", "columns", "rows"}))


def _read_family(data: Json) -> Family:
    region = lp.polyhedron(values.record(data, "the problem", {"type", "columns", "rows", "sets"}))
    owners = [values.size(owner) for owner in values.items(data["sets"], "the sets", len(region.rows))]
    return Family(region, owners)


def _point(proof: Json, region: Polyhedron) -> Vector:
    values.record(proof, "the proof", {"point"})
    return lp.point(proof["point"], region)


def _multipliers(proof: Json, region: Polyhedron) -> Vector:
    values.record(proof, "the proof", {"multipliers"})
    return lp.multipliers(proof["multipliers"], region)


def _spanned(region: Polyhedron, proof: Json) -> Facts:
    values.record(proof, "the proof", {"point", "multipliers", "span"})
    x, y = lp.point(proof["point"], region), lp.multipliers(proof["multipliers"], region)
    return spans.of_polyhedron(region, x, y, kernel_witness(proof["span"], "the span", len(region.columns)))


KINDS = {
    "system": Kind(
        _read_system,
        {
            "feasible": lambda region, proof: systems.feasible(region, _point(proof, region)),
            "infeasible": lambda region, proof: systems.infeasible(region, _multipliers(proof, region)),
            "spanned": _spanned,
        },
    ),
    "family": Kind(
        _read_family,
        {
            "feasible": lambda family, proof: systems.intersecting(family, _point(proof, family.region)),
            "infeasible": lambda family, proof: systems.disjoint(family, _multipliers(proof, family.region)),
        },
    ),
}
