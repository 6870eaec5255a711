"""The linear rules: a feasible point, a ray, and multipliers that prove a bound. See proofs/linear.md."""

from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple

from exactcheck import fields
from exactcheck.fields import Rejected, Sparse, Vector, require, show
from exactcheck.rank import check_rank


class Range(NamedTuple):
    """The values that a row or a column may take; None is an infinite side."""

    title: tuple[str, str]
    lower: Fraction | None
    upper: Fraction | None

    @property
    def label(self) -> str:
        return "{} {!r}".format(*self.title)

    def is_empty(self) -> bool:
        return self.lower is not None and self.upper is not None and self.lower > self.upper


@dataclass(frozen=True)
class Polyhedron:
    columns: list[Range]
    rows: list[Range]
    matrix: list[Sparse]


def _ranges(entries: Any, kind: str, keys: str) -> list[Range]:
    where, bounds = f"a {kind}", f"the bounds of a {kind}"
    records = [fields.record(entry, where, keys) for entry in fields.items(entries, f"the {kind}s")]
    fields.names([entry["name"] for entry in records], f"the names of the {kind}s")

    def side(value: Any) -> Fraction | None:
        return None if value is None else fields.number(value, bounds)

    return [Range((kind, entry["name"]), side(entry["lower"]), side(entry["upper"])) for entry in records]


def read_polyhedron(data: dict[str, Any]) -> Polyhedron:
    columns = _ranges(data["columns"], "column", "name lower upper")
    rows = _ranges(data["rows"], "row", "name lower upper coefficients")
    matrix = [fields.sparse(entry["coefficients"], row.label, len(columns)) for entry, row in zip(data["rows"], rows)]
    return Polyhedron(columns, rows, matrix)


def evaluate(region: Polyhedron, x: Vector) -> list[tuple[Range, int, int]]:
    """Each column and then each row, with the numerator and the denominator of its value at x."""
    columns = [(column, top, x.bottom) for column, top in zip(region.columns, x.top)]
    return columns + [(row, a.times(x.top), a.values.bottom * x.bottom) for row, a in zip(region.rows, region.matrix)]


def check_point(region: Polyhedron, data: Any) -> Vector:
    x = fields.solution(data, "the point", len(region.columns))
    for item, top, bottom in evaluate(region, x):
        if (side := item.lower) is not None and top * side.denominator < side.numerator * bottom:
            raise Rejected(
                f"{item.label} is below its lower bound {show(side)} by {show(side - Fraction(top, bottom))}"
            )
        if (side := item.upper) is not None and top * side.denominator > side.numerator * bottom:
            raise Rejected(
                f"{item.label} is above its upper bound {show(side)} by {show(Fraction(top, bottom) - side)}"
            )
    return x


def check_ray(region: Polyhedron, data: Any) -> Vector:
    ray = fields.solution(data, "the ray", len(region.columns))
    for item, top, bottom in evaluate(region, ray):
        if top and (item.upper if top > 0 else item.lower) is not None:
            raise Rejected(f"the ray moves {item.label} towards its bound at the rate {show(Fraction(top, bottom))}")
    return ray


def subtract_rows(top: list[Any] | dict[int, Any], bottom: int, matrix: list[Sparse], y: Vector) -> None:
    """Subtract Aᵀy from the numerators over `bottom`, which is a multiple of each row's denominator times y's."""
    lift = bottom // y.bottom
    for row, multiplier in zip(matrix, y.top):
        if multiplier:
            weight = multiplier * (lift // row.values.bottom)
            for column, coefficient in zip(row.at, row.values.top):
                top[column] -= coefficient * weight


def reduced_costs(matrix: list[Sparse], cost: Vector, y: Vector) -> Vector:
    """cost − Aᵀy."""
    scale = fields.common_denominator([row.values.bottom for row in matrix], len(cost.top))
    bottom = lcm(cost.bottom, scale * y.bottom)
    top = list(cost.times(bottom // cost.bottom))
    subtract_rows(top, bottom, matrix, y)
    return Vector(top, bottom)


def _least(ranges: list[Range], weights: Vector) -> Fraction:
    """The least value of Σ weight · t with each t in its range."""
    used = [(item, weight) for item, weight in zip(ranges, weights.top) if weight]
    sides = []
    for item, weight in used:
        if (side := item.lower if weight > 0 else item.upper) is None:
            size, missing = show(Fraction(abs(weight), weights.bottom)), "lower" if weight > 0 else "upper"
            raise Rejected(f"{item.label} has no {missing} bound, but the multipliers put the weight {size} on it")
        sides.append(side)
    return Vector([weight for _, weight in used], weights.bottom).dot(fields.gather(sides))


def lower_bound(region: Polyhedron, cost: Vector, y: Vector) -> Fraction:
    """A number that cost · x cannot go below anywhere in the region."""
    return _least(region.rows, y) + _least(region.columns, reduced_costs(region.matrix, cost, y))


def check_contradiction(region: Polyhedron, data: Any) -> Vector:
    y = fields.solution(data, "the multipliers", len(region.rows))
    if not any(item.is_empty() for item in region.columns + region.rows):
        bound = lower_bound(region, Vector([0] * len(region.columns), 1), y)
        require(bound > 0, f"the multipliers give 0 >= {show(bound)}, which is no contradiction")
    return y


def restricted_rows(region: Polyhedron, chosen: list[bool]) -> list[dict[int, int]]:
    """`chosen` marks columns and then rows. The chosen rows without the chosen columns; the other rows empty."""
    return [
        {j: top for j, top in zip(row.at, row.values.top) if not chosen[j]} if keep else {}
        for row, keep in zip(region.matrix, chosen[len(region.columns) :])
    ]


def check_irreducible(region: Polyhedron, y: Vector, witness: Any) -> dict[str, list[str]]:
    """The rows and bounds that a contradiction uses, given that no fewer of them conflict."""
    everything, width = region.columns + region.rows, len(region.columns)
    used = [item for item in everything if item.is_empty()][:1]
    chosen = [
        not used and weight != 0 for weight in reduced_costs(region.matrix, Vector([0] * width, 1), y).top + y.top
    ]
    check_rank(restricted_rows(region, chosen), width, max(0, sum(chosen[width:]) - 1), witness)
    titles = [item.title for item in used + [item for item, keep in zip(everything, chosen) if keep]]
    return {key: [name for kind, name in titles if kind == own] for key, own in (("rows", "row"), ("bounds", "column"))}
