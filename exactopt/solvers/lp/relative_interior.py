"""A point in the relative interior of a polyhedron that is not empty."""

from exactopt.model.numbers import ONE, ZERO, Bound, Scaled, SparseRow
from exactopt.model.program import Program
from exactopt.solvers.lp.driver import basic_answer
from exactopt.solvers.lp.form import Form


def relative_interior(program: Program) -> tuple[Scaled, Scaled]:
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


def tight_normals(program: Program, x: Scaled) -> list[SparseRow]:
    values = Form(program).with_activities(x).rationals()
    return [normal for value, (lower, normal, upper) in zip(values, program.bounds_and_rows) if value in (lower, upper)]
