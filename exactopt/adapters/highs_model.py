"""highspy: a Highs object, or its HighsLp."""

from dataclasses import replace
from typing import Any

from exactopt.formats.arrays import ArrayReader
from exactopt.model.claim import status_named
from exactopt.model.errors import InputError, listed
from exactopt.model.matrix import SparseMatrix, transpose
from exactopt.model.numbers import SparseRow
from exactopt.model.program import Program


def _lines(matrix: Any, count: int, reader: ArrayReader) -> list[SparseRow]:
    starts, indices, values = list(matrix.start_), list(matrix.index_), reader.vector(matrix.value_, "the matrix")
    spans = [range(*starts[k : k + 2]) if k + 1 < len(starts) else range(0) for k in range(count)]
    return [{int(indices[p]): values[p] for p in span if values[p]} for span in spans]


def problem(model: Any, reader: ArrayReader) -> Program:
    whole = model.getModel() if hasattr(model, "getModel") else model
    lp = getattr(whole, "lp_", whole)
    height, width = lp.num_row_, lp.num_col_
    if lp.a_matrix_.format_.name == "kColwise":
        rows = transpose(_lines(lp.a_matrix_, width, reader), height)
    else:
        rows = _lines(lp.a_matrix_, height, reader)
    row_sides = (
        reader.bounds(lp.row_lower_, False, "row_lower", height),
        reader.bounds(lp.row_upper_, True, "row_upper", height),
    )
    bounds = zip(
        reader.bounds(lp.col_lower_, False, "col_lower", width), reader.bounds(lp.col_upper_, True, "col_upper", width)
    )
    program = Program.unnamed(
        reader.vector(lp.col_cost_, "cost"), list(zip(row_sides[0], rows, row_sides[1])), list(bounds)
    )
    program = program.renamed(lp.col_names_, lp.row_names_)
    if integers := [name for name, kind in zip(program.column_names, lp.integrality_) if kind.name != "kContinuous"]:
        raise InputError(f"integer variables are not supported: {listed(integers)}")
    hessian = _lines(whole.hessian_, width, reader) if hasattr(whole, "hessian_") else []
    for i, row in enumerate(hessian):
        for j, value in list(row.items()):
            hessian[j][i] = value
    return replace(
        program,
        constant=reader.number(lp.offset_, "the offset"),
        maximize=lp.sense_.name == "kMaximize",
        hessian=SparseMatrix(hessian, width) if any(hessian) else None,
    )


def answer(model: Any) -> dict[str, Any]:
    if not hasattr(model, "getSolution"):
        raise InputError("this model holds no answer: pass the Highs object that solved it")
    status, solution = status_named(model.modelStatusToString(model.getModelStatus())), model.getSolution()
    if status not in ("optimal", "feasible"):
        return {"status": status}
    y = solution.row_dual if solution.dual_valid else None
    return {"status": status, "objective": model.getObjectiveValue(), "x": solution.col_value, "y": y}
