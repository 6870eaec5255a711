"""The arguments of scipy.optimize.milp, and the attributes of its result."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactopt.certify.result import Result
from exactopt.formats.arrays import ArrayReader, as_list, is_sequence, linprog_program
from exactopt.model.errors import InputError, listed
from exactopt.model.numbers import ZERO, Bound, SparseRow
from exactopt.model.program import Program

_REFUSED = {2: "semi-continuous", 3: "semi-integer"}


def _broadcast(reader: ArrayReader, values: Any, name: str, length: int) -> list[Any]:
    entries = reader.entries(values, name, None)
    return reader.entries(entries * length if len(entries) == 1 else entries, name, length)


def _sides(reader: ArrayReader, lower: Any, upper: Any, name: str, length: int) -> list[tuple[Bound, Bound]]:
    lowers = reader.bounds(_broadcast(reader, lower, f"{name}.lb", length), False, f"{name}.lb", length)
    return list(zip(lowers, reader.bounds(_broadcast(reader, upper, f"{name}.ub", length), True, f"{name}.ub", length)))


def _with_integrality(reader: ArrayReader, program: Program, integrality: Any) -> Program:
    if integrality is None:
        return program
    kinds = reader.vector(_broadcast(reader, integrality, "integrality", len(program.cost)), "integrality")
    for code, meaning in _REFUSED.items():
        if names := [name for name, kind in zip(program.column_names, kinds) if kind == code]:
            raise InputError(f"{meaning} variables are not supported: {listed(names)}")
    if any(kind not in (0, 1) for kind in kinds):
        raise InputError("integrality must hold 0 for a continuous variable and 1 for an integer one")
    return program.with_integers(j for j, kind in enumerate(kinds) if kind)


def linprog_with_integrality(reader: ArrayReader, integrality: Any, *arguments: Any) -> Program:
    return _with_integrality(reader, linprog_program(reader, *arguments), integrality)


def _is_matrix(value: Any) -> bool:
    """Rather than a constraint (A, lb, ub), whose entries are not all numbers or all rows of one length."""
    if hasattr(value, "shape"):
        return True
    if hasattr(value, "A") or not is_sequence(value):
        return False
    rows = [as_list(row, "A") if is_sequence(row) else None for row in value]
    if all(row is None for row in rows):
        return True
    return all(row is not None and len(row) == len(rows[0] or ()) and not any(map(is_sequence, row)) for row in rows)


def _triples(constraints: Any) -> list[tuple[Any, Any, Any]]:
    if constraints is None:
        return []
    given = [constraints] if hasattr(constraints, "A") else as_list(constraints, "constraints")
    triples, each = [], list[Any]([given] if len(given) == 3 and _is_matrix(given[0]) else given)
    for k, one in enumerate(each):
        parts = [one.A, one.lb, one.ub] if hasattr(one, "lb") else as_list(one, f"constraints[{k}]")
        if not 1 <= len(parts) <= 3 or not _is_matrix(parts[0]):
            raise InputError(f"constraints[{k}] must be a LinearConstraint or a tuple (A, lb, ub)")
        matrix, lower, upper, *_ = *parts, None, None
        triples.append((matrix, lower, upper))
    return triples


def milp_program(reader: ArrayReader, c: Any, integrality: Any, bounds: Any, constraints: Any) -> Program:
    cost, rows = reader.vector(c, "c"), list[tuple[Bound, SparseRow, Bound]]()
    for k, (matrix, lower, upper) in enumerate(_triples(constraints)):
        own = reader.matrix(matrix, f"constraints[{k}].A", len(cost)).rows
        rows += [
            (low, row, up) for row, (low, up) in zip(own, _sides(reader, lower, upper, f"constraints[{k}]", len(own)))
        ]
    pair = (
        [ZERO, None]
        if bounds is None
        else [bounds.lb, bounds.ub]
        if hasattr(bounds, "lb")
        else as_list(bounds, "bounds")
    )
    if len(pair) != 2:
        raise InputError("bounds must be a Bounds object or a pair (lb, ub)")
    program = Program.unnamed(cost, rows, _sides(reader, pair[0], pair[1], "bounds", len(cost)))
    return _with_integrality(reader, program, integrality)


def with_milp_attributes(result: Result) -> Result:
    gap = None
    if result.lower is not None and result.upper is not None and (result.upper or result.upper == result.lower):
        gap = (result.upper - result.lower) / (abs(result.upper) or Fraction(1))
    more = {"mip_node_count": result._witnesses.get("nodes", 0), "mip_dual_bound": result.lower, "mip_gap": gap}
    return replace(result, _witnesses={**result._witnesses, **more})
