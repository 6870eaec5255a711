"""CBC, Clp and Python-MIP solution files: the columns, after the rows if printingOptions asks for those."""

import re
from dataclasses import replace

from exactopt.formats.solutions.named import Lines, Listing, number_at
from exactopt.formats.solutions.statuses import status_named
from exactopt.model.claim import WITHIN_SOME_GAP, Claim, Printing, gave_up
from exactopt.model.errors import InputError, quoted
from exactopt.model.program import Program

HEADER = re.compile(r"(.*) - objective(?: value)?\s+(\S+)")
# Python-MIP writes this whatever its status, and all the digits of each double.
_OF_PYTHON_MIP = "Feasible solution"
_ENTRY = re.compile(r"(?:\*\*)?\s*+([0-9]{1,12})\s++(.*?\S)\s++(\S++)\s++(\S++)")


def read_cbc(lines: Lines, program: Program) -> Claim:
    header = HEADER.fullmatch(lines[0][1])
    assert header
    if "no integer solution" in header[1]:
        return Claim(gave_up("CBC stopped without an integer point"))
    status = WITHIN_SOME_GAP if header[1] == _OF_PYTHON_MIP else status_named(header[1])
    listing = Listing(program)
    if not status.has_point:
        return Claim(replace(status, ray_only=True, integer=header[1].startswith("Integer") or None))
    blocks: list[list[tuple[int, re.Match[str]]]] = [[]]
    for line, text in lines[1:]:
        if not (match := _ENTRY.fullmatch(text)):
            raise InputError(f"expected an index, a name and two values, not {quoted(text)}", line)
        if blocks[-1] and int(match[1]) <= int(blocks[-1][-1][1][1]):
            blocks.append([])
        blocks[-1].append((line, match))
    if len(blocks) > 2:
        raise InputError("the indices start again a second time", blocks[2][0][0])
    x = listing.point((line, match[2], match[3]) for line, match in blocks[-1])
    y = listing.multipliers((n, m[2], m[4]) for n, m in blocks[0]) if len(blocks) == 2 else None
    claim = Claim(status, number_at(header[2], lines[0][0]), x, y, notes=listing.notes)
    if header[1] == _OF_PYTHON_MIP:
        return claim
    return replace(claim, printing=Printing(digits=8), objective_printing=Printing(places=8))
