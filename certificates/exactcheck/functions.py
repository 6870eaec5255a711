"""Claims about sums and maxima of convex quadratic pieces. See proofs/functions.md."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from operator import add
from typing import Any, NamedTuple

from exactcheck import fields, psd
from exactcheck.fields import Facts, Kind, Sparse, require
from exactcheck.files import within
from exactcheck.hulls import Point, check_combination, dot


class Piece(NamedTuple):
    constant: Fraction
    linear: Point
    hessian: Sparse


# A piece's number, or ("sum" or "max", parts).
Tree = int | tuple[str, list["Tree"]]
# The value and the gradient of each piece at one point.
Tangents = list[tuple[Fraction, Point]]


@dataclass
class Question:
    order: int
    pieces: list[Piece] = field(default_factory=list)
    function: Tree = ("sum", [])
    constraints: list[Tree] = field(default_factory=list)
    equalities: list[Piece] = field(default_factory=list)
    point: Point = field(default_factory=list)
    slope: Point = field(default_factory=list)

    def vector(self, data: Any, where: str) -> Point:
        return fields.vector(data, where, self.order).fractions()

    def piece(self, data: Any, optional: str = "") -> Piece:
        fields.record(data, "a piece", "constant linear", optional)
        hessian = psd.read_symmetric(data.get("hessian", {"indices": [], "values": []}), "a Hessian", self.order)
        return Piece(fields.number(data["constant"], "a constant"), self.vector(data["linear"], "a piece"), hessian)

    def tree(self, data: Any, depth: int = 0) -> Tree:
        within("NESTING", depth, "the nesting of a function")
        if type(data) is dict and len(data) == 1:
            parts = fields.items(
                data[operation := fields.choice(min(data), "an operation", ("sum", "max"))], "the parts"
            )
            require(parts, "a sum or a maximum has no parts")
            return operation, [self.tree(part, depth + 1) for part in parts]
        self.pieces.append(self.piece(data, "hessian"))
        return len(self.pieces) - 1

    def tangents(self, x: Point) -> Tangents:
        curved = [psd.product(piece.hessian, fields.gather(x)).fractions() for piece in self.pieces]
        return [(c + dot(a, x) + dot(qx, x) / 2, list(map(add, a, qx))) for (c, a, _), qx in zip(self.pieces, curved)]

    def check_convex(self, proof: Any, keys: str) -> None:
        witnesses = fields.items(fields.record(proof, "the proof", f"psd {keys}")["psd"], "psd", len(self.pieces))
        for k, (piece, witness) in enumerate(zip(self.pieces, witnesses)):
            psd.check_psd(piece.hessian, self.order, witness, f"the Hessian of piece {k}")


def _read(keys: str, data: Any) -> Question:
    fields.record(data, "the problem", f"type variables {keys}")
    q = Question(len(fields.names(fields.items(data["variables"], "the variables"), "the variables")))
    q.function = q.tree(data["function"]) if "function" in data else q.function
    q.constraints = [q.tree(entry) for entry in fields.items(data.get("constraints", []), "the constraints")]
    q.equalities = [q.piece(entry) for entry in fields.items(data.get("equalities", []), "the equalities")]
    q.point, q.slope = (q.vector(data.get(key, [0] * q.order), f"the {key}") for key in ("point", "slope"))
    return q


def _fold(tree: Tree, leaf: Callable[[int], tuple[Fraction, Fraction]]) -> tuple[Fraction, Fraction]:
    """(value, directional derivative): a maximum takes the steepest of its highest parts."""
    if isinstance(tree, int):
        return leaf(tree)
    parts = [_fold(part, leaf) for part in tree[1]]
    return (
        max(parts)
        if tree[0] == "max"
        else (sum((p[0] for p in parts), Fraction(0)), sum((p[1] for p in parts), Fraction(0)))
    )


def _value(tree: Tree, at: Tangents) -> Fraction:
    return _fold(tree, lambda k: (at[k][0], Fraction(0)))[0]


def _mass(tree: Tree, weights: Point) -> Fraction:
    if isinstance(tree, int):
        return weights[tree]
    masses = [_mass(part, weights) for part in tree[1]]
    require(tree[0] == "max" or len(set(masses)) == 1, "the parts of a sum must carry equal weight")
    return sum(masses, Fraction(0)) if tree[0] == "max" else masses[0]


def _minorant(q: Question, proof: Any, x: Point, slope: Point, has_function: bool = True) -> tuple[Fraction, Point]:
    """The weighted pieces and equalities, whose gradient must be `slope`, at x; and the constraints' masses."""
    weights = fields.vector(proof["weights"], "the weights", len(q.pieces) + len(q.equalities)).fractions()
    require(all(weight >= 0 for weight in weights[: len(q.pieces)]), "a piece has a negative weight")
    require(not has_function or _mass(q.function, weights) == 1, "the function's weight must be 1")
    terms = q.tangents(x) + [(c + dot(a, x), a) for c, a, _ in q.equalities]
    for j, wanted in enumerate(slope):
        error = dot(weights, [gradient[j] for _, gradient in terms]) - wanted
        require(not error, f"the weighted gradients miss coordinate {j} by {fields.show(error)}")
    return dot(weights, [value for value, _ in terms]), [_mass(tree, weights) for tree in q.constraints]


def _check_feasible(q: Question, x: Point, strictly: bool = False) -> Tangents:
    at = q.tangents(x)
    for k, value in enumerate(_value(tree, at) for tree in q.constraints):
        require(value < 0 or (value == 0 and not strictly), f"constraint {k} has the value {fields.show(value)}")
    require(not any(c + dot(a, x) for c, a, _ in q.equalities), "the point misses an equality")
    return at


def _supports(q: Question, proof: Any, x: Point, slope: Point) -> tuple[Fraction, Point]:
    value, (lowest, masses) = _value(q.function, _check_feasible(q, x)), _minorant(q, proof, x, slope)
    require(lowest == value, "there is weight on a piece or a constraint that is not active")
    return value, masses


def stationary(q: Question, status: str, proof: Any) -> Facts:
    q.check_convex(proof, "weights")
    value, masses = _supports(q, proof, q.point, q.slope)
    return {"objective": value, "lower": value, "upper": value, "multipliers": masses} if status == "optimal" else {}


def descends(q: Question, status: str, proof: Any) -> Facts:
    q.check_convex(proof, "direction")
    require(status != "not_optimal" or not q.constraints, "with constraints, a direction rules out multipliers only")
    at, d = _check_feasible(q, q.point), q.vector(proof["direction"], "the direction")
    objective, *constraints = (
        _fold(tree, lambda k: (at[k][0], dot(at[k][1], d))) for tree in [q.function, *q.constraints]
    )
    require(objective[1] < dot(q.slope, d), "the function does not fall below the slope in this direction")
    require(all(value < 0 or rate <= 0 for value, rate in constraints), "the direction leaves an active constraint")
    require(not any(dot(a, d) for _, a, _ in q.equalities), "the direction leaves an equality")
    return {}


def _generators(tree: Tree, at: Tangents, steps: Iterator[Any]) -> list[Point]:
    if isinstance(tree, int):
        return [at[tree][1]]
    value = _value(tree, at)
    parts = [part for part in tree[1] if tree[0] == "sum" or _value(part, at) == value]
    points = _generators(parts[0], at, steps)
    for more in (_generators(part, at, steps) for part in parts[1:]):
        step = fields.items(
            next(steps, None), "a step", len(points) * len(more) if tree[0] == "sum" else len(points + more)
        )
        candidates = [list(map(add, a, b)) for a in points for b in more] if tree[0] == "sum" else points + more
        points = [candidate for candidate, weights in zip(candidates, step) if weights is None]
        for candidate, weights in zip(candidates, step):
            if weights is not None:
                check_combination(points, candidate, False, weights)
    return points


def polytope(q: Question, status: str, proof: Any) -> Facts:
    q.check_convex(proof, "steps")
    points = _generators(q.function, q.tangents(q.point), steps := iter(fields.items(proof["steps"], "the steps")))
    require(not list(steps), "the proof has a step too many")
    return {"points": sorted(points)}


def conjugate(q: Question, status: str, proof: Any) -> Facts:
    q.check_convex(proof, "point weights")
    x = q.vector(proof["point"], "the point")
    return {"value": dot(q.slope, x) - _supports(q, proof, x, q.slope)[0]}


def infinite(q: Question, status: str, proof: Any) -> Facts:
    d = q.vector(fields.record(proof, "the proof", "direction")["direction"], "the direction")
    require(not any(piece.hessian.at for piece in q.pieces), "the function is not polyhedral")
    growth = _fold(q.function, lambda k: (dot(q.pieces[k].linear, d), Fraction(0)))[0]
    require(growth < dot(q.slope, d), "the function grows as fast as the slope in this direction")
    return {}


def biconjugate(q: Question, status: str, proof: Any) -> Facts:
    q.check_convex(proof, "slope weights")
    return {"value": _supports(q, proof, q.point, q.vector(proof["slope"], "the slope"))[0]}


def slater_holds(q: Question, status: str, proof: Any) -> Facts:
    _check_feasible(q, q.vector(fields.record(proof, "the proof", "point")["point"], "the point"), strictly=True)
    return {}


def slater_fails(q: Question, status: str, proof: Any) -> Facts:
    q.check_convex(proof, "point weights")
    lowest, masses = _minorant(q, proof, q.vector(proof["point"], "the point"), q.slope, has_function=False)
    require(lowest > 0 or (lowest == 0 and any(masses)), "the weighted constraints can be negative")
    return {"multipliers": masses}


KINDS = {
    name: Kind(partial(_read, keys), rules)
    for name, keys, rules in [
        ("subdifferential", "function point", {"polytope": polytope}),
        ("subgradient", "function point slope", {"member": stationary, "not_member": descends}),
        (
            "kkt",
            "function constraints equalities point",
            {"optimal": stationary, "not_optimal": descends, "no_multipliers": descends},
        ),
        ("conjugate", "function slope", {"finite": conjugate, "infinite": infinite}),
        ("biconjugate", "function point", {"equal": biconjugate}),
        ("slater", "constraints equalities", {"holds": slater_holds, "fails": slater_fails}),
    ]
}
