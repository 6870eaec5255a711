"""What the modules here share: the program that a caller means, and parts of it."""

from collections.abc import Sequence
from typing import Any

from exactopt.adapters.detect import problem_from
from exactopt.model.errors import InputError, listed
from exactopt.model.numbers import SparseRow
from exactopt.model.program import Program
from exactopt.solvers.dispatch import detached


def program_from(source: Any, floats: str | None, linear: bool = True) -> Program:
    if not isinstance(program := detached(problem_from(source, floats)), Program) or (linear and program.hessian):
        raise InputError(f"this needs a linear{'' if linear else ' or quadratic'} program")
    if program.origin.mismatch:
        raise InputError(program.origin.mismatch)
    if program.integers:
        names = listed([program.column_names[j] for j in program.integers])
        raise InputError(f"this is defined for continuous variables only, not {names} (--relax drops integrality)")
    return program


def restricted_rows(program: Program, chosen: Sequence[bool]) -> list[SparseRow]:
    """`chosen` marks columns and then rows. The chosen rows without the chosen columns; the other rows empty."""
    marks = chosen[len(program.cost) :]
    return [
        {j: a for j, a in row.items() if not chosen[j]} if keep else {} for row, keep in zip(program.matrix.rows, marks)
    ]
