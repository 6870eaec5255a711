"""PIQP as a source of active sets. Nothing that it says is trusted."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import piqp
from scipy.sparse import csr_matrix

from exactopt.model.matrix import SparseMatrix
from exactopt.model.numbers import Bound, to_float
from exactopt.model.run import interruptibly
from exactopt.solvers.qp.form import Face, QuadraticForm

Array = np.ndarray[Any, Any]


@dataclass(frozen=True)
class Hint:
    solved: bool
    x: list[float]
    y: list[float]
    face: Face


def _sparse(matrix: SparseMatrix) -> Any:
    values = [value for row in matrix.integer_rows for value in row.floats()]
    layout = [j for row in matrix.rows for j in row], np.cumsum([0, *map(len, matrix.rows)])
    return csr_matrix((values, *layout), shape=(len(matrix.rows), matrix.width), dtype=float)


def _sides(bounds: list[Bound], infinity: float) -> Array:
    return np.array([infinity if bound is None else to_float(bound) for bound in bounds], dtype=float)


class FloatProgram:
    """The arguments of PIQP's setup, and where the rows went."""

    def __init__(self, form: QuadraticForm) -> None:
        self.form, width = form, form.width
        lower, upper = _sides(form.lower, -np.inf), _sides(form.upper, np.inf)
        self.equal = width + np.flatnonzero(lower[width:] == upper[width:])
        bounded = np.isfinite(lower[width:]) | np.isfinite(upper[width:])
        self.unequal = width + np.flatnonzero((lower[width:] != upper[width:]) & bounded)
        matrix, cost = _sparse(form.matrix), _sides(list(form.cost[:width]), 0.0)
        self.arguments = (
            *(_sparse(form.hessian).tocsc(), cost),
            *(matrix[self.equal - width].tocsc(), lower[self.equal]),
            *(matrix[self.unequal - width].tocsc(), lower[self.unequal], upper[self.unequal]),
            *(lower[:width], upper[:width]),
        )

    def solve(self, tolerance: float) -> Hint:
        form, solver = self.form, piqp.SparseSolver()
        settings = solver.settings
        settings.eps_abs = settings.eps_duality_gap_abs = tolerance
        settings.eps_rel = settings.eps_duality_gap_rel = tolerance / 1000
        solver.setup(*self.arguments)
        status, found = interruptibly(solver.solve), solver.result
        places = np.concatenate([np.arange(form.width), self.unequal])
        on_lower, on_upper = np.concatenate([found.z_bl, found.z_l]), np.concatenate([found.z_bu, found.z_u])
        face = {
            j: lower
            for j, (lower, upper) in enumerate(zip(form.lower, form.upper))
            if lower is not None and lower == upper
        }
        for sides, pull, other, room in (
            (form.lower, on_lower, on_upper, np.concatenate([found.s_bl, found.s_l])),
            (form.upper, on_upper, on_lower, np.concatenate([found.s_bu, found.s_u])),
        ):
            face |= {j: side for j in places[(pull > room) & (pull > other)].tolist() if (side := sides[j]) is not None}
        y = np.zeros(form.size)
        y[places], y[self.equal] = on_lower - on_upper, -found.y
        return Hint(
            status == piqp.PIQP_SOLVED, np.nan_to_num(found.x).tolist(), np.nan_to_num(y[form.width :]).tolist(), face
        )
