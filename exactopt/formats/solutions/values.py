"""A claim from Python values, or from the JSON form, which has the same keys."""

import json
from collections.abc import Mapping
from dataclasses import replace
from numbers import Rational
from typing import Any

from flint import fmpq

from exactopt.formats.arrays import ArrayReader, as_list, is_sequence
from exactopt.formats.labelled import by_label, is_pandas
from exactopt.formats.reading import Problem
from exactopt.formats.sdp_arrays import matrix_for
from exactopt.formats.solutions.named import Names
from exactopt.formats.solutions.statuses import status_named
from exactopt.formats.stand_ins import is_giant
from exactopt.lowering.driver import outline
from exactopt.model.claim import FEASIBLE, STOPPED, Claim, Status
from exactopt.model.errors import InputError, NotFinite, listed, quoted
from exactopt.model.numbers import Scaled, infinite_sign
from exactopt.model.program import Program
from exactopt.model.semidefinite import Semidefinite
from exactopt.model.transport import Cell, Transport
from exactopt.model.written import Model

_KEYS = {"status", "objective", "x", "y", "ray", "plan", "u", "v", "lower", "upper"}
# The output of `solve --json --values` is a solution too.
_IGNORED = {"verified", "method", "fallback", "trace", "left_over", "explanation"}


def named_vector(values: Any, label: str, names: Names, reader: ArrayReader) -> list[fmpq] | None:
    if values is None:
        return None
    if isinstance(values := by_label(values, names, 1), Mapping):
        return names.ordered((None, str(key), reader.number(v, f"{label}[{quoted(key)}]")) for key, v in values.items())
    return reader.vector(values, label, names.size)


def _plan(values: Any, sources: Names, destinations: Names, reader: ArrayReader) -> dict[Cell, fmpq]:
    is_frame = is_pandas(values) and values.ndim == 2
    if not isinstance(values := by_label(values, sources, 2), Mapping):
        table = [named_vector(row, "x", destinations, reader) for row in values] if is_frame else values
        rows = reader.matrix(table, "x", destinations.size).rows
        if len(rows) != sources.size:
            raise InputError(f"x has {len(rows)} rows, but {sources.size} are needed")
        return {(i, j): amount for i, row in enumerate(rows) for j, amount in row.items()}
    if values and all(isinstance(key, tuple) for key in values):
        cells = {
            (i, j)
            for i, j in (key for key in values if len(key) == 2)
            if i in range(sources.size) and j in range(destinations.size)
        }
        if len(cells) < len(values):
            raise InputError("x has a key that is not a (source, destination) pair of indices")
        return {cell: reader.number(values[cell], "x", *cell) for cell in cells}
    plan: dict[Cell, fmpq] = {}
    for source, row in values.items():
        amounts = named_vector(row, f"x[{quoted(source)}]", destinations, reader) or []
        plan |= {(sources.position(str(source)), j): amount for j, amount in enumerate(amounts) if amount}
    return plan


def _transport_values(problem: Transport, given: Mapping[str, Any], reader: ArrayReader) -> tuple[Any, Any]:
    sources, destinations = Names(problem.sources, "source"), Names(problem.destinations, "destination")
    plan, (u, v) = given.get("x", given.get("plan")), (given.get("u"), given.get("v"))
    if "y" in given:
        parts = as_list(given["y"], "y")
        u, v = parts if len(parts) == 2 else (parts[: sources.size], parts[sources.size :])
    if (u is None) != (v is None):
        raise InputError("the potentials u and v must be given together")
    potentials = (
        None if u is None else (named_vector(u, "u", sources, reader), named_vector(v, "v", destinations, reader))
    )
    return None if plan is None else _plan(plan, sources, destinations, reader), potentials


def sdp_side(
    problem: Semidefinite, values: Any, label: str, own: bool, reader: ArrayReader, notes: list[str]
) -> Scaled | None:
    """A vector or a packed matrix, whichever the user's own side or the other one is."""
    if values is None:
        return None
    if own == problem.inequality:
        return Scaled.of(reader.vector(values, label, len(problem.sides)))
    return Scaled.of_sparse(matrix_for(problem.blocks, values, label, reader, notes), problem.blocks.length)


def _has_every_column(program: Program, given: Mapping[str, Any]) -> bool:
    """Whether the values are those of the lowered program, with the columns that the model's author never made."""
    x = given.get("x")
    return (
        x is not None
        and not isinstance(x, Mapping)
        and len(as_list(x, "x") if is_sequence(x) else [x]) == len(program.cost)
    )


def _about_model(model: Model, claim: Claim, given: Mapping[str, Any], reader: ArrayReader) -> Claim:
    """A list may go on past the model's own columns or rows, as those of our own results do."""
    shape = outline(model)

    def vector(key: str, names: Names) -> list[fmpq] | None:
        values = given.get(key)
        if values is None or isinstance(values, Mapping) or len(reader.entries(values, key, None)) <= names.size:
            return named_vector(values, key, names, reader)
        return reader.vector(values, key)

    columns, rows = Names(shape.column_names, "column"), Names(shape.row_names, "row")
    x = None if "x" not in given else named_vector(given["x"], "x", columns, reader)
    return replace(claim, x=x, y=vector("y", rows), ray=vector("ray", columns))


def stated_bound(value: Any, name: str) -> fmpq | None:
    """A solver that has no bound gives an infinite one, or a giant that stands for it."""
    if value is None or infinite_sign(value):
        return None
    bound = ArrayReader("decimal").number(value, name)
    return None if is_giant(bound) and not isinstance(value, Rational) else bound


def claim_from_values(problem: Problem, values: Mapping[str, Any], reader: ArrayReader | None = None) -> Claim:
    if unknown := sorted(map(str, values.keys() - _KEYS - _IGNORED)):
        raise InputError(f"a solution has no key {listed(unknown)}; values by name go under 'x'")
    given = {key: value for key, value in values.items() if value is not None}
    reader = reader or ArrayReader.for_answer(None)
    if not given.keys() & _KEYS:
        raise InputError("there is nothing to judge: give a status, an objective or a point")
    status = status_named(given.get("status", "optimal"))
    if "ray" in given and (status.has_point or status.name == "infeasible"):
        raise InputError(f"a ray does not go with the status {status.name}; Farkas multipliers go under 'y'")
    if status == STOPPED and given["status"] == "enclosed" and isinstance(problem, Semidefinite):
        status = FEASIBLE  # An enclosure is where a semidefinite program ends.
    try:
        claim = _with_values(problem, status, given, reader)
    except NotFinite:
        if status.has_point:
            raise
        # Some solvers fill the vectors that they do not have with NaN.
        unused = ("x", "plan") if status.name == "infeasible" else ("x", "plan", "y")
        claim = _with_values(problem, status, {key: v for key, v in given.items() if key not in unused}, reader)
    sides = ("upper", "lower") if getattr(problem, "maximize", False) else ("lower", "upper")
    if claim.x is not None and (infinite_sign(given.get("lower")) > 0 or infinite_sign(given.get("upper")) < 0):
        raise NotFinite("an infinite bound leaves no room for the point")
    dual_bound, primal_bound = (stated_bound(given.get(side), side) for side in sides)
    return replace(claim, dual_bound=dual_bound, primal_bound=primal_bound)


def _with_values(problem: Problem, status: Status, given: Mapping[str, Any], reader: ArrayReader) -> Claim:
    has_value = "objective" in given and status.has_point
    objective = reader.number(given["objective"], "objective") if has_value else None
    if (model := problem.origin.model) and not (isinstance(problem, Program) and _has_every_column(problem, given)):
        return _about_model(model, Claim(status, objective), given, reader)
    if isinstance(problem, Transport):
        return Claim(status, objective, *_transport_values(problem, given, reader))
    if isinstance(problem, Semidefinite):
        notes: list[str] = []
        sides = (sdp_side(problem, given.get(key), key, key != "y", reader, notes) for key in ("x", "y", "ray"))
        return Claim(status, objective, next(sides), next(sides), next(sides), notes=notes)
    columns, rows = Names(problem.column_names, "column"), Names(problem.row_names, "row")
    x, y, ray = (
        named_vector(given.get(key), key, names, reader)
        for key, names in (("x", columns), ("y", rows), ("ray", columns))
    )
    return Claim(status, objective, x, y, ray)


def _distinct_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if result.setdefault(key, value) != value:
            raise InputError(f"the key {quoted(key)} is given twice with different values")
    return result


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_distinct_keys)
    except json.JSONDecodeError as error:
        raise InputError(f"not JSON: {error.msg}", error.lineno) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
