"""The affine hull of a list of points, or of a polyhedron. See "Affine hulls" in proofs/hulls.md."""

from collections.abc import Sequence
from fractions import Fraction

from exactcheck.analysis import kernels
from exactcheck.analysis.kernels import KernelWitness, Row
from exactcheck.analysis.vertices import is_tight, normals
from exactcheck.core import polyhedra
from exactcheck.core.polyhedra import Polyhedron
from exactcheck.core.vectors import Vector, over_common_denominator, zeros
from exactcheck.verdicts import Facts, Rejected, require


def integer_rows(vectors: Sequence[Sequence[Fraction]]) -> list[Row]:
    """Each over its own least common denominator."""
    return [dict(enumerate(over_common_denominator(vector).numerators)) for vector in vectors]


def rank(vectors: Sequence[Sequence[Fraction]], witness: KernelWitness) -> int:
    """The dimension of their linear span."""
    width = len(vectors[0])
    return width - len(kernels.kernel("the span", integer_rows(vectors), width, witness))


def of_points(points: list[list[Fraction]], witness: KernelWitness) -> Facts:
    """The points' affine hull has this dimension, and the points that `basis` lists span it."""
    dimension = rank([[*point, Fraction(1)] for point in points], witness) - 1
    return {"dimension": dimension, "basis": sorted(pivot.vector for pivot in witness.rank.pivots)}


def of_polyhedron(region: Polyhedron, x: Vector, y: Vector, witness: KernelWitness) -> Facts:
    """x is in P, what is tight there is tight throughout P, and P's affine hull is x plus those normals' null space."""
    polyhedra.check_point(region, x)
    no_cost = zeros(len(x))
    require(polyhedra.lower_bound(region, no_cost, y) == 0, "the multipliers do not hold anything at its bound")
    weights = [*polyhedra.reduced_costs(region, no_cost, y).numerators, *y.numerators]
    tight, tight_normals = [], []
    for (item, value), weight, normal in zip(polyhedra.values_at(region, x), weights, normals(region)):
        if is_tight(item, value):
            if weight == 0 and item.lower != item.upper:
                raise Rejected(f"{item.label} is not shown to be at its bound everywhere")
            tight.append(item)
            tight_normals.append(normal)
    directions = kernels.kernel("the span", tight_normals, len(x), witness)
    rows = [item.name for item in tight if item.kind == "row"]
    bounds = [item.name for item in tight if item.kind == "column"]
    return {"dimension": len(directions), "equalities": {"rows": rows, "bounds": bounds}}
