"""What `glpsol -w` writes: values by position, for a basic, an interior or a MIP solution."""

from exactopt.formats.solutions.named import Lines, number_at
from exactopt.model.claim import Claim, Printing
from exactopt.model.errors import InputError, quoted
from exactopt.model.numbers import ZERO
from exactopt.model.program import Program

_PRINTING = Printing(digits=15)
_FIELDS = {"bas": 5, "ipt": 4, "mip": 3}
_STATUSES = {"ff": "optimal", "o": "optimal", "fn": "unbounded", "in": "infeasible_or_unbounded"}
_STATUSES |= {"un": "infeasible_or_unbounded", "fi": "feasible", "fu": "feasible", "f": "feasible"}


def _status(letters: str, line: int) -> str:
    if letters.startswith("n"):
        return "infeasible"
    if letters not in _STATUSES:
        raise InputError("GLPK reached no conclusion; after its presolver, only --nopresol gives a status", line)
    return _STATUSES[letters]


def read_glpk(lines: Lines, program: Program) -> Claim:
    (first, header), *records = [(line, text.split()) for line, text in lines if text.split()[0] != "c"]
    if len(header) < 6 or header[1] not in _FIELDS:
        raise InputError("expected GLPK's solution line", first)
    if not records or records.pop()[1][0] != "e":
        raise InputError("the file is cut short: there is no end line", lines[-1][0])
    status, width = _status("".join(header[4:-1]), first), len(program.column_names)
    rows = list(range(len(program.row_names)))
    if header[2] != str(len(rows)):  # GLPK drops free rows.
        rows = [i for i in rows if (program.row_lower[i], program.row_upper[i]) != (None, None)]
    if header[2:4] != [str(len(rows)), str(width)]:
        sizes = f"{header[2]:.20} rows and {header[3]:.20} columns"
        raise InputError(f"the solution has {sizes}, the problem {len(rows)} and {width}", first)
    expected = [("i", k + 1, width + i) for k, i in enumerate(rows)] + [("j", j + 1, j) for j in range(width)]
    if len(records) != len(expected):
        raise InputError(f"expected {len(expected)} lines of values, not {len(records)}", first)
    size, kind = width + len(program.row_names), header[1]
    values, duals, basis = [ZERO] * size, [ZERO] * size, ["b"] * size
    for (line, words), (letter, number, place) in zip(records, expected):
        if words[:2] != [letter, str(number)] or len(words) != _FIELDS[kind]:
            raise InputError(f"expected the values of {letter} {number}, not {quoted(' '.join(words))}", line)
        values[place], duals[place] = number_at(words[-1 if kind == "mip" else -2], line), number_at(words[-1], line)
        basis[place] = words[2]
    if status not in ("optimal", "feasible"):
        return Claim(status)
    y, objective = None if kind == "mip" else duals[width:], number_at(header[-1], first)
    return Claim(status, objective, values[:width], y, None, basis if kind == "bas" else None, _PRINTING, _PRINTING)
