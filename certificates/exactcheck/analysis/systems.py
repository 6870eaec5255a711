"""Systems of inequalities, and Helly's theorem for families of them. See proofs/hulls.md."""

from typing import NamedTuple

from exactcheck.core import polyhedra
from exactcheck.core.polyhedra import Polyhedron
from exactcheck.core.vectors import Vector
from exactcheck.verdicts import Facts, require


class Family(NamedTuple):
    """The rows of several polyhedra, and for each row the number of the polyhedron that owns it."""

    region: Polyhedron
    owners: list[int]


def feasible(region: Polyhedron, x: Vector) -> Facts:
    """The system has a solution."""
    polyhedra.check_point(region, x)
    return {}


def infeasible(region: Polyhedron, y: Vector) -> Facts:
    """The system has no solution."""
    polyhedra.check_contradiction(region, y)
    return {}


def _check_only_rows_constrain(family: Family) -> None:
    """Every constraint belongs to one of the polyhedra."""
    require(all(column.is_free() for column in family.region.columns), "a family's columns must be free")


def intersecting(family: Family, x: Vector) -> Facts:
    """The polyhedra have a common point."""
    _check_only_rows_constrain(family)
    return feasible(family.region, x)


def disjoint(family: Family, y: Vector) -> Facts:
    """The polyhedra whose rows y uses have no common point, and there are at most d + 1 of them."""
    _check_only_rows_constrain(family)
    polyhedra.check_positive_bound(family.region, y)
    used = {owner for owner, y_i in zip(family.owners, y.numerators) if y_i != 0}
    dimension = len(family.region.columns)
    require(len(used) <= dimension + 1, "more sets are used than Helly's theorem allows")
    return {"sets": sorted(used)}
