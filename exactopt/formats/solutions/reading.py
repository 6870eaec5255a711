"""Choosing the reader for a solution file, from its content."""

import os
import re
from dataclasses import replace

from exactopt.formats.files import FilePath, content_of, decode
from exactopt.formats.reading import Problem
from exactopt.formats.sheets import text_sheets
from exactopt.formats.solutions import cbc, csdp, glpk, highs, listed, values
from exactopt.formats.table import read_plan
from exactopt.model.claim import Claim
from exactopt.model.errors import InputError
from exactopt.model.semidefinite import Semidefinite
from exactopt.model.transport import Transport


def _read(text: str, problem: Problem) -> Claim:
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if not lines:
        raise InputError("the file is empty")
    first = lines[0][1]
    if first.startswith("{"):
        return values.read_json(text, problem)
    if isinstance(problem, Transport):
        return values.claim_from_values(problem, {"x": read_plan(text_sheets(text), problem)})
    if isinstance(problem, Semidefinite):
        return csdp.read_csdp(text, problem)
    if first == "Model status":
        return highs.read_raw(lines, problem)
    if first == "Columns":
        return highs.read_pretty(lines, problem)
    if cbc.HEADER.fullmatch(first):
        return cbc.read_cbc(lines, problem)
    if re.match(r"s\s+(bas|ipt|mip)\s", next((line for _, line in lines if line.split()[0] != "c"), "")):
        return glpk.read_glpk(lines, problem)
    if any(listed.SOPLEX_TITLE.match(line) or listed.SOPLEX_NOTHING.match(line) for _, line in lines):
        return listed.read_soplex(lines, problem)
    return listed.read_listed(lines, problem)


def read_solution(path: FilePath, problem: Problem, encoding: str | None = None) -> Claim:
    notes: list[str] = []
    try:
        claim = _read(decode(content_of(path), encoding, notes), problem)
        return replace(claim, notes=[*notes, *claim.notes])
    except InputError as error:
        raise error.at(path=os.fspath(path)) from None
