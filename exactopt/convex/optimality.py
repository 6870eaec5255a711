"""Membership in a subdifferential, the conditions of Fermat and Karush–Kuhn–Tucker, and conjugates."""

from collections.abc import Iterator, Sequence
from typing import Any

from exactopt.certify import encoding
from exactopt.certify.encoding import Json
from exactopt.certify.result import Statement, checked
from exactopt.convex.functions import Function, Piece, Point, Tree, function
from exactopt.convex.minorants import Column, Constrained, Weighting, constrained, psd_json
from exactopt.model.errors import InputError
from exactopt.model.numbers import ZERO


def _activity(tree: Tree, x: Point, active: bool) -> Iterator[bool]:
    """For each piece in order, whether it counts at x."""
    if isinstance(tree, Piece):
        yield active
        return
    highest = tree.active_parts(x)
    for part in tree.parts:
        yield from _activity(part, x, active and part in highest)


def _support(system: Constrained, x: Point, slope: Point) -> tuple[Point | None, Point | None]:
    """Weights on the active pieces whose gradients add up to the slope, or else a direction that rules them out."""
    trees = [system.objective._tree, *system.constraints]
    weighting = Weighting(trees, system.equalities)
    active = [flag for k, tree in enumerate(trees) for flag in _activity(tree, x, not k or not tree.value(x))]
    active += [True] * len(system.equalities)
    columns = [Column(k, ZERO, piece.gradient(x)) for k, piece in enumerate(weighting.pieces) if active[k]]
    answer = weighting.best(columns, slope, weighting.masses[0])
    if answer.point is not None:
        return weighting.by_owner(columns, answer), None
    assert answer.multipliers is not None
    return None, answer.multipliers.rationals()[: len(x)]


def question(kind: str, f: Function, **vectors: Point) -> dict[str, Json]:
    stated = {key: encoding.numbers(vector) for key, vector in vectors.items()}
    return {"type": kind, "variables": list(f.variables), "function": f._tree.json()} | stated


def _proof(trees: Sequence[Tree], **vectors: Point | None) -> Json:
    return {"psd": psd_json(trees)} | {key: encoding.numbers(v) for key, v in vectors.items() if v is not None}


def is_subgradient(f: Any, x: Any, g: Any, *, variables: Any = None) -> Statement:
    """`member`, with the `weights` of the pieces; or `not_member`, with a `direction` in which f rises less than g."""
    f = function(f, variables)
    point, slope = f._point(x), f._point(g, "g")
    weights, direction = _support(Constrained(f, [], []), point, slope)
    problem, found = question("subgradient", f, point=point, slope=slope), {"weights": weights, "direction": direction}
    return checked(problem, "not_member" if weights is None else "member", _proof([f._tree], **found), found)


def kkt(f: Any, constraints: Any, x: Any, *, variables: Any = None) -> Statement:
    """`optimal`, with `multipliers` and `equality_multipliers`; or a `direction` that rules them out."""
    system = constrained(f, constraints, variables)
    f, point = system.objective, system.objective._point(x)
    if any(g.value(point) > 0 for g in system.constraints) or any(h.value(point) for h in system.equalities):
        raise InputError("the point does not satisfy the constraints")
    weights, direction = _support(system, point, [ZERO] * len(point))
    status = "optimal" if weights is not None else "no_multipliers" if system.constraints else "not_optimal"
    proof = _proof([f._tree, *system.constraints], weights=weights, direction=direction)
    on_equalities = None if weights is None else weights[len(weights) - len(system.equalities) :]
    found = {"x": point, "weights": weights, "direction": direction, "equality_multipliers": on_equalities}
    return checked(question("kkt", f, point=point) | system.json(), status, proof, found)


def fermat(f: Any, x: Any, *, variables: Any = None) -> Statement:
    """`optimal` if 0 is a subgradient at x; else `not_optimal`, with a `direction` of descent."""
    return kkt(f, [], x, variables=variables)


def _polyhedral(f: Any, variables: Any) -> Function:
    built = function(f, variables)
    if any(any(piece.hessian) for piece in built._tree.pieces()):
        raise InputError("conjugates need a polyhedral function, and this one has a quadratic piece")
    return built


def conjugate(f: Any, s: Any, *, variables: Any = None) -> Statement:
    """`finite`, with the `value` f*(s) and a maximiser `x`; or `infinite`, with a `direction`."""
    f = _polyhedral(f, variables)
    slope, weighting = f._point(s, "s"), Weighting([f._tree])
    columns = [Column(k, piece.constant, piece.linear) for k, piece in enumerate(weighting.pieces)]
    answer, problem = weighting.best(columns, slope, weighting.masses[0]), question("conjugate", f, slope=slope)
    assert answer.multipliers is not None
    found = answer.multipliers.rationals()[: len(slope)]
    if answer.point is None:
        return checked(problem, "infinite", {"direction": encoding.numbers(found)}, {"direction": found, "value": None})
    weights = weighting.by_owner(columns, answer)
    return checked(problem, "finite", _proof([f._tree], point=found, weights=weights), {"x": found, "weights": weights})


def _one_branch(tree: Tree, x: Point, chosen: bool) -> Iterator[bool]:
    if isinstance(tree, Piece):
        yield chosen
        return
    first = tree.parts.index(tree.active_parts(x)[0])
    for k, part in enumerate(tree.parts):
        yield from _one_branch(part, x, chosen and (tree.operation == "sum" or k == first))


def biconjugate(f: Any, x: Any, *, variables: Any = None) -> Statement:
    """`equal`: f**(x) is the `value` f(x), attained at the `slope`."""
    f = _polyhedral(f, variables)
    point = f._point(x)
    weights = [ZERO + chosen for chosen in _one_branch(f._tree, point, True)]
    gradients = [piece.linear for piece, weight in zip(f._tree.pieces(), weights) if weight]
    slope = [sum(entries, ZERO) for entries in zip(*gradients)]
    proof = _proof([f._tree], slope=slope, weights=weights)
    return checked(question("biconjugate", f, point=point), "equal", proof, {"x": point, "slope": slope})
