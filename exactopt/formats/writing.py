"""Linear programs with one-sided rows and equations, as CPLEX LP or free MPS."""

import re
from collections.abc import Iterator, Sequence

from flint import fmpq

from exactopt.model.display import plain_text
from exactopt.model.numbers import Bound, SparseRow, infinite_sign
from exactopt.model.program import Program, distinct_names

_KEYWORDS = re.compile(
    r"min|max|st|s\.t\.|st\.|end|bounds?|free|gen|generals?|integers?|bin|binary|binaries|semis?|sos"
)
_TERMS_IN_A_LINE = 6


def _legal(name: str) -> str:
    word = re.sub(r"[^A-Za-z0-9_.()#]", "_", name)
    is_reserved = not re.match(r"[A-Za-z_]", word) or _KEYWORDS.fullmatch(word.lower()) or infinite_sign(word)
    return f"_{word}" if is_reserved else word


def _safe(names: Sequence[str]) -> list[str]:
    """A name that is legal stays as it is, and no other takes it."""
    words = list(map(_legal, names))
    order = sorted(range(len(names)), key=lambda k: words[k] != names[k])
    chosen = dict(zip(order, distinct_names(words[k] for k in order)))
    return [chosen[k] for k in range(len(names))]


def _key(program: Program, comment: str) -> Iterator[str]:
    """What each name that had to change stands for."""
    columns = zip(_safe(program.column_names), program.column_names)
    rows = zip(_safe([*program.row_names, "objective"]), program.row_names)
    yield from (f"{comment} {written} is {name!r}\n" for written, name in [*columns, *rows] if written != name)


def _rows(program: Program) -> tuple[str, list[tuple[str, str, SparseRow, fmpq]]]:
    *names, objective = _safe([*program.row_names, "objective"])
    rows = []
    for name, (lower, row, upper) in zip(names, program.constraints):
        assert lower is None or upper is None or lower == upper
        if (side := upper if lower is None else lower) is not None:
            rows.append((name, "E" if lower == upper else "L" if lower is None else "G", row, side))
    return objective, rows


def _signed(value: fmpq) -> str:
    return f"{'-' if value < 0 else '+'} {plain_text(abs(value))}"


def _expression(row: SparseRow, names: list[str]) -> str:
    terms = [f" {_signed(value)} {names[j]}" for j, value in row.items()] or [f" 0 {name}" for name in names[:1]]
    return "\n ".join("".join(terms[k : k + _TERMS_IN_A_LINE]) for k in range(0, len(terms), _TERMS_IN_A_LINE))


def _side(value: Bound, infinity: str) -> str:
    return infinity if value is None else plain_text(value)


def lp_text(program: Program) -> Iterator[str]:
    names, (objective, rows) = _safe(program.column_names), _rows(program)
    constant = f" {_signed(program.constant)}" if program.constant else ""
    yield from _key(program, "\\")
    yield "Maximize\n" if program.maximize else "Minimize\n"
    yield f" {objective}:{_expression(dict(enumerate(program.cost)), names)}{constant}\nSubject To\n"
    for name, kind, row, side in rows:
        relation = {"E": "=", "L": "<=", "G": ">="}[kind]
        yield f" {name}:{_expression(row, names)} {relation} {plain_text(side)}\n"
    yield "Bounds\n"
    for name, (lower, upper) in zip(names, program.bounds):
        if lower != 0 or upper is not None:
            yield f" {_side(lower, '-inf')} <= {name} <= {_side(upper, '+inf')}\n"
    yield "End\n"


def mps_text(program: Program) -> Iterator[str]:
    names, (objective, rows) = _safe(program.column_names), _rows(program)
    yield from _key(program, "*")
    yield "NAME\n" + "OBJSENSE\n    MAX\n" * program.maximize + f"ROWS\n N  {objective}\n"
    yield from (f" {kind}  {name}\n" for name, kind, _, _ in rows)
    entries = [[(objective, cost)] for cost in program.cost]
    for name, _, row, _ in rows:
        for j, value in row.items():
            entries[j].append((name, value))
    yield "COLUMNS\n"
    yield from (f"    {name}  {row}  {plain_text(value)}\n" for name, own in zip(names, entries) for row, value in own)
    yield "RHS\n"
    sides = [(objective, -program.constant), *((name, side) for name, _, _, side in rows)]
    yield from (f"    RHS  {name}  {plain_text(side)}\n" for name, side in sides if side)
    yield "BOUNDS\n"
    for name, (lower, upper) in zip(names, program.bounds):
        if lower is None:
            yield f" {'FR' if upper is None else 'MI'} BND  {name}\n"
        elif lower or upper is not None:
            yield f" LO BND  {name}  {plain_text(lower)}\n"
        if upper is not None:
            yield f" UP BND  {name}  {plain_text(upper)}\n"
    yield "ENDATA\n"
