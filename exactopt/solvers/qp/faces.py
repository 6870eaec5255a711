"""The exact solution of the optimality conditions on one face, and what is wrong with it."""

from collections.abc import Callable
from dataclasses import dataclass

from flint import fmpq

from exactopt.linalg.square import solve_anchored
from exactopt.model.matrix import SparseMatrix
from exactopt.model.numbers import ZERO, Scaled, SparseRow
from exactopt.solvers.qp.form import Face, QuadraticForm, entries_of, is_at


@dataclass(frozen=True)
class Candidate:
    """`outside` lists the variables beyond a bound; `unsupported`, those whose multiplier has no bound to rest on."""

    x: Scaled
    y: Scaled
    values: Scaled
    reduced: Scaled
    outside: list[int]
    unsupported: list[int]

    @property
    def is_optimal(self) -> bool:
        return not self.outside and not self.unsupported


def solve_on_face(form: QuadraticForm, face: Face, anchor: Callable[[int], fmpq]) -> Candidate:
    """Unknowns that the equations leave open take their `anchor`: x for a column, y for a row.

    If the equations conflict, some are left unmet, and show as unsupported variables.
    """
    width = form.width
    unknowns = [j for j in range(width) if j not in face] + [j for j in range(width, form.size) if j in face]
    place = {j: k for k, j in enumerate(unknowns)}
    rows: list[SparseRow] = []
    rhs: SparseRow = {}
    for j in unknowns:
        entries, side = (form.hessian.rows[j], -form.cost[j]) if j < width else (form.matrix.rows[j - width], face[j])
        row = {}
        for k, a in entries.items():
            if k in place:
                row[place[k]] = a
            elif face[k]:
                side -= a * face[k]
        for i, a in form.matrix.columns[j].items() if j < width else ():
            if width + i in place:
                row[place[width + i]] = -a
        rhs[len(rows)] = side
        rows.append(row)
    solved = solve_anchored(SparseMatrix(rows, len(rows)), rhs, lambda k: anchor(unknowns[k]))
    spread = solved.scattered(unknowns, form.size)
    x = spread.take(range(width)) + Scaled.of(face.get(j, ZERO) for j in range(width))
    y = spread.take(range(width, form.size))
    values, reduced = form.with_activities(x), form.reduced_gradient(x, y)
    unsupported = [
        j
        for j, (pull, (top, bottom)) in enumerate(zip(reduced.signs(), entries_of(values)))
        if pull and not is_at(top, bottom, (form.lower if pull > 0 else form.upper)[j])
    ]
    return Candidate(x, y, values, reduced, list(form.bound_violations(values)), unsupported)


def corrected(form: QuadraticForm, face: Face, candidate: Candidate) -> Face:
    """The next guess: hold what went outside, and release what pulls the wrong way."""
    result, pulls = dict(face), candidate.reduced.signs()
    for j in candidate.unsupported:
        side = (form.lower if pulls[j] > 0 else form.upper)[j]
        if j in face and form.lower[j] != form.upper[j]:
            del result[j]
        elif side is not None:
            result[j] = side
    for j in candidate.outside:
        lower, upper = form.lower[j], form.upper[j]
        below = lower is not None and candidate.values.entry(j) < lower
        result[j] = (lower if below else upper) or ZERO
    return result
