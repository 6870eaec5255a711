"""Irreducible conflicts, from the rank of their normals. See proofs/rank.md."""

from exactcheck.core import polyhedra
from exactcheck.core.polyhedra import Polyhedron, Range
from exactcheck.core.rank import RankWitness, check_rank
from exactcheck.core.vectors import Vector, zeros


def check_rank_of_normals(
    region: Polyhedron, rows: set[int], columns: set[int], rank: int, witness: RankWitness
) -> None:
    """The normals of these rows and columns span at least `rank` dimensions.

    A column's normal is a unit vector, which accounts for its own coordinate. The witness is for the rest of the rows.
    """
    restricted: list[dict[int, int]] = [{} for _ in region.rows]
    for i in rows:
        restricted[i] = {j: numerator for j, numerator in region.matrix[i].entries() if j not in columns}
    check_rank(restricted, max(0, rank - len(columns)), witness)


def irreducible_conflict(region: Polyhedron, y: Vector, witness: RankWitness) -> list[Range]:
    """The rows and columns that the contradiction y uses. Every proper subset of them is feasible."""
    empty_range = polyhedra.first_empty_range(region)
    if empty_range is not None:
        check_rank([], 0, witness)
        return [empty_range]
    z = polyhedra.reduced_costs(region, zeros(len(region.columns)), y)
    rows = [i for i, numerator in enumerate(y.numerators) if numerator != 0]
    columns = [j for j, numerator in enumerate(z.numerators) if numerator != 0]
    check_rank_of_normals(region, set(rows), set(columns), len(rows) + len(columns) - 1, witness)
    return [region.rows[i] for i in rows] + [region.columns[j] for j in columns]
