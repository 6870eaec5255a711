"""Noticing that a program is infeasible, unbounded or nonconvex only by about the rounding of its data."""

from dataclasses import replace
from itertools import chain

from flint import fmpq

from exactopt.linalg.psd import is_psd_within_rounding
from exactopt.lowering.driver import outline
from exactopt.model.answer import Answer
from exactopt.model.display import decimal_text
from exactopt.model.floats import REMEDY, rounding_of
from exactopt.model.forms import is_affine
from exactopt.model.numbers import ZERO, Bound, Scaled, total
from exactopt.model.program import Program
from exactopt.model.run import TimeLimit, stage
from exactopt.model.written import Model
from exactopt.solvers.lp.auxiliary import recession_form
from exactopt.solvers.lp.driver import solve_lp
from exactopt.solvers.lp.form import Form
from exactopt.solvers.lp.search import Search


class _Roundings(dict[Bound, fmpq]):
    def __missing__(self, value: Bound) -> fmpq:
        self[value] = rounding = ZERO if value is None else rounding_of(value)
        return rounding


def _miss_of_ranges(program: Program, rounding: _Roundings) -> fmpq | None:
    """Of the bounds and sides that cross, if each does so by no more than its rounding."""
    ranges = [(lower, upper) for lower, _, upper in program.bounds_and_rows if lower is not None and upper is not None]
    crossings = [(lower - upper, rounding[lower] + rounding[upper]) for lower, upper in ranges if lower > upper]
    return max(miss for miss, _ in crossings) if all(miss <= allowed for miss, allowed in crossings) else None


def _through_rows(program: Program, x: list[fmpq], y: Scaled, rounding: _Roundings) -> fmpq:
    """How much the rounding of the matrix can change an optimum with this point and these multipliers."""
    rows = ((abs(weight), program.matrix.rows[i]) for i, weight in y.sparse().items())
    return total(weight * rounding[a] * abs(x[j]) for weight, row in rows for j, a in row.items())


def _miss_of_rows(program: Program, answer: Answer, rounding: _Roundings) -> fmpq | None:
    """The rows' least total violation, if the data's rounding, at the rates that the multipliers give, covers it."""
    entries = chain.from_iterable(row.values() for row in program.matrix.rows)
    sides = chain(program.lower, program.upper, program.row_lower, program.row_upper)
    if not any(rounding[value] for value in chain(sides, entries)):
        return None
    form = Form(program)
    nearest = answer if answer.nearest is not None else Search(form).least_violation()
    assert nearest.nearest is not None and nearest.multipliers is not None
    x, y = nearest.nearest.rationals(), nearest.multipliers
    values = form.with_activities(nearest.nearest).rationals()
    miss = total(abs(value - form.clipped(j, value)) for j, value in enumerate(values))
    weights = (-program.matrix.transposed_times(y)).joined(y).sparse()
    allowed = total(abs(w) * rounding[form.lower[j] if w > 0 else form.upper[j]] for j, w in weights.items())
    return miss if miss <= allowed + _through_rows(program, x, y, rounding) else None


def _gain_of_ray(program: Program, rounding: _Roundings) -> fmpq | None:
    """The most that a ray in the unit cube gains, if the data's rounding covers it."""
    entries = chain.from_iterable(row.values() for row in program.matrix.rows)
    if not any(rounding[value] for value in chain(program.cost, entries)):
        return None
    rays = recession_form(Form(program))
    best = Search(rays).with_hint(has_optimum=True)
    assert best.point is not None and best.multipliers is not None
    ray, gain = best.point.rationals(), -rays.program.value_at(best.point)
    allowed = total(rounding[cost] * abs(step) for cost, step in zip(program.cost, ray))
    return gain if gain <= allowed + _through_rows(program, ray, best.multipliers, rounding) else None


def _miss_of_curvature(program: Program, direction: Scaled, rounding: _Roundings) -> fmpq | None:
    """The wrong curvature along a direction, if adding each row's rounding to the diagonal leaves none anywhere."""
    assert program.hessian
    shifts = [total(rounding[value] for value in row.values()) for row in program.hessian.rows]
    curvature = -program.sign * program.hessian.times(direction).dot(direction)
    if curvature > total(shift * d * d for shift, d in zip(shifts, direction.rationals())):
        return None
    rows = [{j: program.sign * value for j, value in row.items()} for row in program.hessian.rows]
    return curvature / direction.dot(direction) if is_psd_within_rounding(rows) else None


def rounding_notes(program: Program, answer: Answer) -> list[str]:
    rounding, miss = _Roundings(), None
    try:
        stage("comparing the miss with the data's rounding")
        if answer.status == "nonconvex" and answer.ray is not None:
            miss, what = _miss_of_curvature(program, answer.ray, rounding), "the curvature along the ray is wrong by"
        elif answer.status == "unbounded" and not program.hessian:
            miss, what = _gain_of_ray(program, rounding), "no ray with entries up to 1 gains more than"
        elif answer.status == "infeasible" and program.has_empty_range():
            miss, what = _miss_of_ranges(program, rounding), "a lower bound exceeds its upper by"
        elif answer.status == "infeasible":
            miss, what = _miss_of_rows(program, answer, rounding), "the best point misses the rows by"
    except TimeLimit:
        return []
    if miss is None:
        return []
    return [f"{answer.status} only by about the rounding of its data: {what} {decimal_text(miss, 2)} ({REMEDY})"]


def conic_rounding_notes(model: Model) -> list[str]:
    """For an infeasible model with cones, if its linear rows alone are infeasible by about their rounding."""
    linear = outline(replace(model, rows=[row for row in model.rows if is_affine(row.form)], objective={}))
    return rounding_notes(linear, answer) if (answer := solve_lp(linear)).status == "infeasible" else []
