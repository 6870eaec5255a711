"""The affine hull and the dimension of a list of points, or of a polyhedron."""

from dataclasses import replace
from typing import Any

from exactopt.certify import encoding
from exactopt.certify.programs import polyhedron_json
from exactopt.certify.result import Statement, checked
from exactopt.convex.hulls import generators, points_json, read_points
from exactopt.convex.systems import program_from
from exactopt.formats.arrays import ArrayReader, is_sequence
from exactopt.linalg.kernels import kernel
from exactopt.model.numbers import Scaled
from exactopt.model.program import Program
from exactopt.solvers.lp.driver import basic_answer
from exactopt.solvers.lp.relative_interior import relative_interior, tight_normals


def _of_points(points: Any, floats: str | None) -> Statement:
    reader = ArrayReader(floats)
    given = read_points(points, reader)
    rows, width = generators(given, conic=False), len(given[0]) + 1
    proof = {"span": encoding.kernel_witness(rows, width, kernel(rows, width))}
    first, *others = (given[k] for k in sorted(k for k, _ in proof["span"]["rank"]["pivots"]))
    found = {"x": first, "directions": [[a - b for a, b in zip(point, first)] for point in others]}
    return reader.noted(checked(points_json("points", given), "spanned", proof, found))


def _of_polyhedron(program: Program) -> Statement:
    problem, feasible = {"type": "system"} | polyhedron_json(program), basic_answer(program.without_objective())
    if feasible.point is None:
        assert feasible.multipliers is not None
        proof = {"multipliers": encoding.vector(feasible.multipliers)}
        return checked(problem, "infeasible", proof, {"y": feasible.multipliers, "dimension": -1})
    x, y = relative_interior(program)
    tight = tight_normals(program, x)
    basis = kernel(tight, len(x))
    proof = {
        "point": encoding.vector(x),
        "multipliers": encoding.vector(y),
        "span": encoding.kernel_witness(tight, len(x), basis),
    }
    directions = [Scaled.of_sparse(vector, len(x)) for vector in basis]
    return checked(problem, "spanned", proof, {"x": x, "y": y, "directions": directions})


def affine_hull(points_or_problem: Any, *, floats: str | None = None) -> Statement:
    """`spanned`: the hull is `x` plus the span of `directions`, and has this `dimension`; or `infeasible`."""
    if is_sequence(points_or_problem):
        return _of_points(points_or_problem, floats)
    return _of_polyhedron(replace(program_from(points_or_problem, floats, linear=False), hessian=None))
