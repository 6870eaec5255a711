"""The subdifferential as the hull of a list of points. See "The subdifferential" in proofs/functions.md."""

from collections import deque
from collections.abc import Sequence

from exactcheck.analysis import hulls
from exactcheck.analysis.functions import Function, Piece, Sum, check_convex, highest_parts
from exactcheck.analysis.hulls import Hull, Point
from exactcheck.core.psd import PsdWitness
from exactcheck.core.vectors import Sparse, Vector
from exactcheck.verdicts import Facts, require

# For each candidate point: None to keep it, or the weights that combine it from those that are kept.
Step = Sequence[Sparse | None]


def _take_step(steps: deque[Step], candidate_count: int) -> Step:
    require(len(steps) > 0, "the proof lacks a step")
    step = steps.popleft()
    require(len(step) == candidate_count, f"a step must be a list of length {candidate_count}")
    return step


def _pruned(candidates: list[Point], step: Step) -> list[Point]:
    """The candidates that the step keeps. They have the same hull as all of them."""
    kept = [candidate for candidate, weights in zip(candidates, step) if weights is None]
    for candidate, weights in zip(candidates, step):
        if weights is not None:
            hulls.inside(Hull(kept, candidate, is_conic=False), weights)
    return kept


def _sum_of_hulls(first: list[Point], second: list[Point], steps: deque[Step]) -> list[Point]:
    step = _take_step(steps, len(first) * len(second))
    sums = [[a_k + b_k for a_k, b_k in zip(a, b)] for a in first for b in second]
    return _pruned(sums, step)


def _hull_of_union(first: list[Point], second: list[Point], steps: deque[Step]) -> list[Point]:
    step = _take_step(steps, len(first) + len(second))
    return _pruned(first + second, step)


def _generators(function: Function, x: Vector, steps: deque[Step]) -> list[Point]:
    """Points whose convex hull is ∂F(x)."""
    if isinstance(function, Piece):
        return [function.gradient(x).fractions()]
    if isinstance(function, Sum):
        parts, join = function.parts, _sum_of_hulls
    else:
        parts, join = highest_parts(function, x), _hull_of_union
    points = _generators(parts[0], x, steps)
    for part in parts[1:]:
        points_of_part = _generators(part, x, steps)
        points = join(points, points_of_part, steps)
    return points


def polytope(
    function: Function, pieces: Sequence[Piece], x: Vector, psd: Sequence[PsdWitness], steps: Sequence[Step]
) -> Facts:
    """∂f(x) is the convex hull of the claimed points."""
    check_convex(pieces, psd)
    unused_steps = deque(steps)
    points = _generators(function, x, unused_steps)
    require(len(unused_steps) == 0, "the proof has a step too many")
    return {"points": sorted(points)}
