"""HiGHS solution files, in the raw, sparse and pretty styles."""

import re
from dataclasses import replace

from exactopt.formats.solutions.named import Lines, Names, name_and_value, number_at
from exactopt.model.claim import Claim, Printing, status_named
from exactopt.model.errors import InputError, quoted
from exactopt.model.program import Program

_RAW = Printing(digits=15, places=13)
_BASIS_LETTERS = {"1": "b", "2": "u"}


def _sections(lines: Lines) -> dict[tuple[str, str], Lines]:
    """The lines under each `# Columns n` or `# Rows n`, by the part of the file they are in."""
    sections, part = {}, ""
    for position, (line, text) in enumerate(lines):
        if match := re.match(r"# (Primal|Dual|Basis)", text):
            part = match[1]
        elif match := re.match(r"# (Columns|Rows) (-?[0-9]{1,12})", text):
            count = abs(int(match[2]))
            entries = lines[position + 1 : position + 1 + count]
            if len(entries) < count or any(entry.startswith("# ") for _, entry in entries):
                raise InputError(f"the file is cut short: {count} values should follow", line)
            sparse = match[2].startswith("-")
            sections[part, match[1]] = [(n, entry.rsplit(None, 1)[0] if sparse else entry) for n, entry in entries]
    return sections


def _basis(sections: dict[tuple[str, str], Lines], columns: Names, rows: Names) -> list[str] | None:
    entries = [entry.split() for kind in ("Columns", "Rows") for _, entry in sections.get(("Basis", kind), [])]
    if len(entries) != columns.size + rows.size or any(len(words) != 2 for words in entries):
        return None
    return [_BASIS_LETTERS.get(words[1], "l") for words in entries]


def read_raw(lines: Lines, program: Program) -> Claim:
    if len(lines) < 2:
        raise InputError("the file is cut short: there is no status", lines[0][0])
    claim, sections = Claim(status_named(lines[1][1]), printing=_RAW, objective_printing=_RAW), _sections(lines)
    if claim.status not in ("optimal", "feasible"):
        return claim
    if ("Primal", "Columns") not in sections:
        raise InputError("the file holds no values of the columns", lines[-1][0])
    columns, rows = Names(program.column_names, "column"), Names(program.row_names, "row")
    x = columns.ordered(name_and_value(*entry) for entry in sections["Primal", "Columns"])
    rows.ordered(name_and_value(*entry) for entry in sections.get(("Primal", "Rows"), []))
    duals = sections.get(("Dual", "Rows"))
    y = None if duals is None else rows.ordered(name_and_value(*entry) for entry in duals)
    objective = next((number_at(text[10:], line) for line, text in lines[:5] if text.startswith("Objective ")), None)
    return replace(claim, objective=objective, x=x, y=y, basis=_basis(sections, columns, rows))


def read_pretty(lines: Lines, program: Program) -> Claim:
    tables: dict[str, list[tuple[int, re.Match[str]]]] = {"Columns": [], "Rows": []}
    part, footer = "Columns", {}
    for line, text in lines:
        if text in tables:
            part = text
        elif match := re.match(r"(Model status|Objective value): (.*)", text):
            footer[match[1]] = (match[2], line)
        elif match := re.fullmatch(r"[0-9]+\s+(?:[A-Z]{2}\s+)?\S+\s+\S+\s+(\S+)\s+(\S+)\s+(.+)", text):
            tables[part].append((line, match))
        elif text[0].isdigit():
            raise InputError(f"expected an index, two bounds, two values and a name, not {quoted(text)}", line)
    if len(footer) < 2:
        raise InputError("the file is cut short: there is no status and objective", lines[-1][0])
    claim = Claim(status_named(footer["Model status"][0]), printing=Printing(digits=6), objective_printing=_RAW)
    if claim.status not in ("optimal", "feasible"):
        return claim
    x = Names(program.column_names, "column").ordered((line, match[3], match[1]) for line, match in tables["Columns"])
    y = Names(program.row_names, "row").ordered((line, match[3], match[2]) for line, match in tables["Rows"])
    return replace(claim, objective=number_at(*footer["Objective value"]), x=x, y=y)
