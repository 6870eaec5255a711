"""Claims about a linear program. See proofs/linear.md."""

from fractions import Fraction
from typing import NamedTuple

from exactcheck.core import conflicts, polyhedra
from exactcheck.core.enclosures import Enclosure, between
from exactcheck.core.polyhedra import Polyhedron
from exactcheck.core.rank import RankWitness
from exactcheck.core.vectors import Vector
from exactcheck.verdicts import Facts, Rejected, show


class LinearProgram(NamedTuple):
    """Minimise, or maximise, constant + cost·x over the region."""

    region: Polyhedron
    maximises: bool
    constant: Fraction
    cost: Vector

    def objective(self, x: Vector) -> Fraction:
        return self.constant + self.cost.dot(x)

    def improves_by(self, change: Fraction) -> bool:
        """Whether this change of the objective is for the better."""
        return change > 0 if self.maximises else change < 0


def unbeaten_value(program: LinearProgram, y: Vector) -> Fraction:
    """No feasible point has a better objective than this."""
    if program.maximises:
        # If −cost·x ≥ bound, then cost·x ≤ −bound.
        return program.constant - polyhedra.lower_bound(program.region, program.cost.negated(), y.negated())
    return program.constant + polyhedra.lower_bound(program.region, program.cost, y)


def bounds(program: LinearProgram, x: Vector | None, y: Vector | None) -> Enclosure:
    """A feasible point bounds the optimum on one side, and multipliers on the other."""
    attained = unbeaten = None
    if x is not None:
        polyhedra.check_point(program.region, x)
        attained = program.objective(x)
    if y is not None:
        unbeaten = unbeaten_value(program, y)
    return between(attained, unbeaten, program.maximises)


def infeasible(program: LinearProgram, y: Vector, rank: RankWitness | None) -> Facts:
    """No point is feasible. With a rank witness, the rows and bounds that show it are an irreducible conflict."""
    polyhedra.check_contradiction(program.region, y)
    if rank is None:
        return {}
    conflict = conflicts.irreducible_conflict(program.region, y, rank)
    rows = [item.name for item in conflict if item.kind == "row"]
    columns = [item.name for item in conflict if item.kind == "column"]
    return {"conflict": {"rows": rows, "bounds": columns}}


def unbounded(program: LinearProgram, x: Vector, d: Vector) -> Facts:
    """Every x + td with t ≥ 0 is feasible, and the objective improves along them without limit."""
    polyhedra.check_point(program.region, x)
    polyhedra.check_ray(program.region, d)
    slope = program.cost.dot(d)
    if not program.improves_by(slope):
        raise Rejected(f"the ray does not improve the objective: its slope is {show(slope)}")
    return {}
