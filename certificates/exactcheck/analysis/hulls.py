"""The theorems of Carathéodory and Radon. See proofs/hulls.md."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from exactcheck.analysis import spans
from exactcheck.analysis.kernels import KernelWitness
from exactcheck.core.rank import RankWitness, check_rank
from exactcheck.core.vectors import Sparse
from exactcheck.verdicts import Facts, Rejected, require, show

Point = list[Fraction]


class Hull(NamedTuple):
    """The question whether the target is in the convex hull of the points, or in their conic hull."""

    points: list[Point]
    target: Point
    is_conic: bool


def _dot(a: Sequence[Fraction], b: Sequence[Fraction]) -> Fraction:
    return sum((a_k * b_k for a_k, b_k in zip(a, b)), Fraction(0))


def weighted_sum(weights: Sequence[Fraction], points: Sequence[Point], dimension: int) -> Point:
    """Σ weightᵢ · pointᵢ."""
    return [_dot(weights, [point[k] for point in points]) for k in range(dimension)]


def inside(hull: Hull, combination: Sparse) -> Facts:
    """The target is in the hull, by a combination of no more points than Carathéodory's theorem needs."""
    weights = combination.values.fractions()
    dimension = len(hull.target)
    require(all(weight > 0 for weight in weights), "the weights must be positive")
    if not hull.is_conic:
        require(sum(weights) == 1, "the weights must add up to 1")
    most_points = dimension if hull.is_conic else dimension + 1
    require(len(weights) <= most_points, "the combination is longer than Carathéodory's bound")
    combined = weighted_sum(weights, [hull.points[i] for i in combination.indices], dimension)
    for k, (found, wanted) in enumerate(zip(combined, hull.target)):
        if found != wanted:
            raise Rejected(f"the combination misses coordinate {k} by {show(found - wanted)}")
    return {}


def inside_of_dimension(hull: Hull, combination: Sparse, span: KernelWitness) -> Facts:
    """The same, with Carathéodory's bound by the hull's own dimension and not that of the space."""
    inside(hull, combination)
    generators = hull.points if hull.is_conic else [[*point, Fraction(1)] for point in hull.points]
    rank = spans.rank(generators, span)
    require(len(combination.indices) <= rank, "the combination is longer than the hull's dimension allows")
    return {"dimension": rank if hull.is_conic else rank - 1}


def outside(hull: Hull, normal: Point) -> Facts:
    """The target is outside the hull: normal·p ≤ offset for every p in the hull, and not for the target."""
    highest = max(_dot(normal, point) for point in hull.points)
    if hull.is_conic:
        require(highest <= 0, "a generator is on the wrong side of the hyperplane")
        offset = Fraction(0)
    else:
        offset = highest
    require(_dot(normal, hull.target) > offset, "the hyperplane does not separate")
    return {"offset": offset}


def partition(points: list[Point], weights: list[Fraction]) -> Facts:
    """The hull of the points with a positive weight meets the hull of the others, at the point that is claimed."""
    dimension = len(points[0])
    require(any(weights), "the weights must not all be 0")
    require(sum(weights) == 0, "the weights must add up to 0")
    require(not any(weighted_sum(weights, points, dimension)), "the weights are no affine dependence")
    positive = [i for i, weight in enumerate(weights) if weight > 0]
    others = [i for i, weight in enumerate(weights) if weight <= 0]
    positive_total = sum(weights[i] for i in positive)
    shares = [weights[i] / positive_total for i in positive]
    meeting_point = weighted_sum(shares, [points[i] for i in positive], dimension)
    return {"parts": [positive, others], "point": meeting_point}


def independent(points: list[Point], witness: RankWitness) -> Facts:
    """The points have no Radon partition, because the vectors (p, 1) are linearly independent."""
    lifted = spans.integer_rows([[*point, Fraction(1)] for point in points])
    check_rank(lifted, len(points), witness)
    return {}
