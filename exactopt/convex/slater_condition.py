"""Slater's condition, by cutting planes on the largest constraint."""

from collections.abc import Iterator
from typing import Any

from flint import fmpq

from exactopt.certify import encoding
from exactopt.certify.result import Statement, checked, unknown
from exactopt.convex.functions import Point, dot
from exactopt.convex.minorants import Column, Constrained, Weighting, constrained, psd_json
from exactopt.model.numbers import ONE, ZERO, SparseRow, add_multiple, exact, to_fraction, total
from exactopt.model.program import Program
from exactopt.solvers.lp.driver import basic_answer

_ROUNDS = 120


def _rounded(values: Point, denominator: int) -> Point:
    return [exact(to_fraction(value).limit_denominator(denominator)) for value in values]


def _minimum(weighting: Weighting, weights: Point, size: int) -> tuple[Point, Point, fmpq] | None:
    """(x, weights with the equalities' own, value) where the weighted pieces are least on the equalities."""
    curved, equalities = list(zip(weights, weighting.pieces[: weighting.count])), weighting.pieces[weighting.count :]
    rows = [(-h.constant, dict(enumerate(h.linear)), -h.constant) for h in equalities]
    for j in range(size):
        row: SparseRow = {size + k: h.linear[j] for k, h in enumerate(equalities)}
        for weight, piece in curved:
            add_multiple(row, weight, piece.hessian[j])
        side = -total(weight * piece.linear[j] for weight, piece in curved)
        rows.append((side, row, side))
    width = size + len(equalities)
    if (solution := basic_answer(Program.unnamed([ZERO] * width, rows, [(None, None)] * width)).point) is None:
        return None
    x, own = solution.rationals()[:size], solution.rationals()[size:]
    return x, [*weights[: weighting.count], *own], total(weight * piece.value(x) for weight, piece in curved)


def _simplified(weighting: Weighting, weights: Point) -> Iterator[Point]:
    """Where the constraints just touch, only exact weights will do, and they are usually simple."""
    for candidate in (*(_rounded(weights, 10**digits) for digits in (1, 2, 4)), weights):
        balanced = not any(total(a * candidate[k] for k, a in balance.items()) for balance in weighting.balances)
        if balanced and any(candidate[: weighting.count]):
            yield candidate


def _search(system: Constrained, start: Point) -> tuple[Point, Point | None] | None:
    """A strictly feasible point, or a point with the weights that refute one."""
    weighting, size = Weighting(system.constraints, system.equalities), len(start)
    columns, box = list[Column](), fmpq(2 + 2 * max(map(abs, start), default=ZERO).ceil())
    unit_mass, points = {owner: ONE for mass in weighting.masses for owner in mass}, [start]
    for count in range(_ROUNDS):
        for x in points:
            if all(tree.value(x) < 0 for tree in system.constraints):
                return x, None
        for x in (_rounded(x, 4 ** (count + 4)) for x in points):
            slopes = [
                (k, piece, piece.gradient(x))
                for k, piece in enumerate(weighting.pieces)
                if not columns or any(piece.hessian)
            ]
            columns += [Column(k, piece.value(x) - dot(gradient, x), gradient) for k, piece, gradient in slopes]
        answer = weighting.best(columns, [ZERO] * size, unit_mass, box)
        assert answer.point is not None and answer.multipliers is not None
        points = [answer.multipliers.rationals()[:size]]
        if any(answer.point.numerators[len(columns) :]):
            # The box was in the way. Tangents of a curved piece need it to grow gently.
            box *= 4 if any(any(piece.hessian) for piece in weighting.pieces) else box
        for weights in _simplified(weighting, weighting.by_owner(columns, answer)):
            if found := _minimum(weighting, weights, size):
                if found[2] >= 0:
                    return found[:2]
                points[1:] = [found[0]]
    return None


def slater(constraints: Any, *, variables: Any = None) -> Statement:
    """`holds`, with a strictly feasible `x`; or `fails`, with `multipliers` that rule one out."""
    system = constrained(None, constraints, variables)
    size, problem = len(system.objective.variables), {"type": "slater"} | system.json()
    rows = [(-h.constant, dict(enumerate(h.linear)), -h.constant) for h in system.equalities]
    start = basic_answer(Program.unnamed([ZERO] * size, rows, [(None, None)] * size))
    if start.point is not None:
        found = _search(system, start.point.rationals())
    else:
        assert start.multipliers is not None
        found = [ZERO] * size, [ZERO] * Weighting(system.constraints).count + (-start.multipliers).rationals()
    if found is None:
        return unknown("no rational proof was found either way; the constraints may touch at an irrational point")
    x, weights = found
    if weights is None:
        return checked(problem, "holds", {"point": encoding.numbers(x)}, {"x": x})
    proof = {"psd": psd_json(system.constraints), "point": encoding.numbers(x), "weights": encoding.numbers(weights)}
    return checked(problem, "fails", proof, {})
