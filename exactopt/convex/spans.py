"""The affine hull and the dimension of a list of points, or of a polyhedron."""

from dataclasses import replace
from typing import Any

from exactopt.certify import encoding
from exactopt.certify.programs import polyhedron_json
from exactopt.certify.result import Statement, checked
from exactopt.convex.hulls import generators, points_json, read_points
from exactopt.convex.kernels import kernel, kernel_json
from exactopt.convex.systems import program_from, without_objective
from exactopt.formats.arrays import ArrayReader, is_sequence
from exactopt.model.numbers import ONE, ZERO, Bound, Scaled, SparseRow
from exactopt.model.program import Program
from exactopt.solvers.lp.driver import basic_answer
from exactopt.solvers.lp.form import Form


def _of_points(points: Any, floats: str) -> Statement:
    given = read_points(points, ArrayReader(floats))
    rows, width = generators(given, conic=False), len(given[0]) + 1
    proof = {"span": kernel_json(rows, width, kernel(rows, width))}
    first, *others = (given[k] for k in sorted(k for k, _ in proof["span"]["rank"]["pivots"]))
    found = {"x": first, "directions": [[a - b for a, b in zip(point, first)] for point in others]}
    return checked(points_json("points", given), "spanned", proof, found)


def _relative_interior(program: Program) -> tuple[Scaled, Scaled]:
    """A point where only what must be is tight, and multipliers with weight on each of those inequalities.

    In the cone over the polyhedron, each slack that can be positive can be 1: maximise the sum of slacks up to 1.
    """
    width, rows, owners = len(program.cost), list[tuple[Bound, SparseRow, Bound]](), list[int]()
    slacks = 0
    for k, (lower, normal, upper) in enumerate(program.bounds_and_rows):
        if lower is not None and lower == upper:
            rows.append((ZERO, normal | {width: -lower}, ZERO))
        else:
            for side, sign, bounds in ((lower, -ONE, (ZERO, None)), (upper, ONE, (None, ZERO))):
                if side is not None:
                    slacks += 1
                    rows.append((bounds[0], normal | {width: -side, width + slacks: sign}, bounds[1]))
        owners += [k] * (len(rows) - len(owners))
    columns: list[tuple[Bound, Bound]] = [*[(None, None)] * width, (ONE, None), *[(ZERO, ONE)] * slacks]
    answer = basic_answer(Program.unnamed([ZERO] * (width + 1) + [-ONE] * slacks, rows, columns))
    assert answer.point is not None and answer.multipliers is not None
    weights = [ZERO] * (width + len(program.row_names))
    for owner, weight in zip(owners, answer.multipliers.rationals()):
        weights[owner] += weight
    return answer.point.take(range(width)).times(1 / answer.point.entry(width)).reduced(), Scaled.of(weights[width:])


def _of_polyhedron(program: Program) -> Statement:
    problem, feasible = {"type": "system"} | polyhedron_json(program), basic_answer(without_objective(program))
    if feasible.point is None:
        assert feasible.multipliers is not None
        proof = {"multipliers": encoding.vector(feasible.multipliers)}
        return checked(problem, "infeasible", proof, {"y": feasible.multipliers, "dimension": -1})
    x, y = _relative_interior(program)
    values = Form(program).with_activities(x).rationals()
    tight = [
        normal for value, (lower, normal, upper) in zip(values, program.bounds_and_rows) if value in (lower, upper)
    ]
    basis = kernel(tight, len(x))
    proof = {"point": encoding.vector(x), "multipliers": encoding.vector(y), "span": kernel_json(tight, len(x), basis)}
    directions = [Scaled.of_sparse(vector, len(x)) for vector in basis]
    return checked(problem, "spanned", proof, {"x": x, "y": y, "directions": directions})


def affine_hull(points_or_problem: Any, *, floats: str = "decimal") -> Statement:
    """`spanned`: the hull is `x` plus the span of `directions`, and has this `dimension`; or `infeasible`."""
    if is_sequence(points_or_problem):
        return _of_points(points_or_problem, floats)
    return _of_polyhedron(replace(program_from(points_or_problem, floats, linear=False), hessian=None))
