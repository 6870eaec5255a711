"""Extreme points of a polyhedron."""

from typing import Any

from flint import fmpq

from exactopt.certify import encoding
from exactopt.certify.encoding import Json
from exactopt.certify.programs import certified, program_json
from exactopt.certify.result import Result, checked
from exactopt.convex.systems import program_from, restricted_rows
from exactopt.formats.arrays import ArrayReader
from exactopt.formats.solutions.named import Names
from exactopt.formats.solutions.values import named_vector
from exactopt.linalg.sparse_lu import modular_pivots, null_vector
from exactopt.model.answer import Answer
from exactopt.model.errors import InputError
from exactopt.model.numbers import ONE, Scaled
from exactopt.model.program import Program
from exactopt.solvers.lp.form import Form


def feasible_point(program: Program, x: Any, floats: str) -> Scaled:
    point = Scaled.of(named_vector(x, "x", Names(program.column_names, "column"), ArrayReader(floats)) or [])
    form = Form(program)
    if len(point) != form.width:
        raise InputError("a point is needed")
    if violated := form.bound_violations(form.with_activities(point)):
        raise InputError(f"the point is not feasible: it violates the bounds of {form.name(min(violated))}")
    return point


class _Face:
    """The constraints that are tight at a feasible point."""

    def __init__(self, form: Form, x: Scaled) -> None:
        self.form, self.x, self.values = form, x, form.with_activities(x).rationals()
        tight = [value in sides for value, sides in zip(self.values, zip(form.lower, form.upper))]
        self.rows, self.free = restricted_rows(form.program, tight), [j for j in range(form.width) if not tight[j]]

    def direction(self) -> Scaled | None:
        if len(modular_pivots(self.rows)) == len(self.free) or not (vector := null_vector(self.rows, self.free)):
            return None
        return Scaled.of_sparse(vector, self.form.width)

    def room(self, direction: Scaled) -> fmpq | None:
        return self.form.room(self.x, direction)

    def rank(self) -> Json:
        return encoding.rank_witness(self.rows, len(self.free))


def _question(program: Program, x: Scaled) -> Json:
    return {"type": "lp_point", "program": program_json(program), "point": encoding.vector(x)}


def extreme_point(problem: Any, x: Any, *, floats: str = "decimal") -> Result:
    """`extreme`, and whether `degenerate`; or `not_extreme`, and a `direction` d with both x + d and x − d feasible."""
    program = program_from(problem, floats)
    face = _Face(Form(program), feasible_point(program, x, floats))
    if (direction := face.direction()) is None:
        return checked(_question(program, face.x), "extreme", {"rank": face.rank()}, {"x": face.x, "direction": None})
    direction = direction.times(min(filter(None, (face.room(direction), face.room(-direction))), default=ONE))
    witnesses = {"x": face.x, "direction": direction, "degenerate": None}
    return checked(_question(program, face.x), "not_extreme", {"direction": encoding.vector(direction)}, witnesses)


def to_vertex(problem: Any, x: Any, *, floats: str = "decimal") -> Result:
    """`vertex`, no worse than x; `no_vertex`, if the region holds a line; or `unbounded`, if a ray is met."""
    program = program_from(problem, floats)
    form, start, ray = Form(program), feasible_point(program, x, floats), None
    face, cost = _Face(form, start), Scaled.of(form.cost)
    while (direction := face.direction()) is not None:
        direction = -direction if cost.dot(direction) > 0 else direction
        if face.room(direction) is None:
            ray, direction = direction if cost.dot(direction) else ray, -direction
        if (room := face.room(direction)) is None:
            proof = {"direction": encoding.vector(direction)}
            return checked(_question(program, start), "no_vertex", proof, {"direction": direction})
        face = _Face(form, (face.x + direction.times(room)).reduced())
    if cost.dot(face.x) > cost.dot(start):
        return certified(program, Answer("unbounded", start, ray=ray))
    return checked(
        _question(program, start), "vertex", {"point": encoding.vector(face.x), "rank": face.rank()}, {"x": face.x}
    )
