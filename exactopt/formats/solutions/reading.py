"""Choosing the reader for a solution file, from its content."""

import re
from dataclasses import replace

from exactopt.formats.archives import Stored
from exactopt.formats.files import FilePath, ReadOptions, file_at, text_of
from exactopt.formats.reading import Problem
from exactopt.formats.solutions import cards, cbc, csdp, glpk, gurobi, highs, listed, mosek, values
from exactopt.formats.solutions.named import Lines
from exactopt.formats.tables.plans import read_plan
from exactopt.formats.tables.sheets import text_sheets
from exactopt.lowering.driver import outline
from exactopt.model.claim import ASSUMED_OPTIMAL, Claim
from exactopt.model.errors import InputError, quoted
from exactopt.model.numbers import ZERO
from exactopt.model.program import Program
from exactopt.model.semidefinite import Semidefinite
from exactopt.model.transport import Transport
from exactopt.model.written import Model

_NOT_READ = {
    r"Problem:": "GLPK's printed report is not read: write the solution with glpsol -w, or in HiGHS's style 2",
    r'Problem Statistics|[0-9]+,"|".*",': "Xpress's .prt, .asc and .hdr files are not read: write an .slx file",
    r"[0-9]+ [0-9]+ : Number of columns": "HiGHS's old raw style is not read: write style 0",
    r"Value of objective function|This problem is": "lp_solve's printout is not read: write its basis with -wbas",
}


def _read_json(text: str, problem: Problem) -> Claim:
    document = values.parse_json(text)
    if "SolutionInfo" in document and isinstance(problem, Program):
        return gurobi.read_gurobi(document, problem)
    if "Task/solutions" in document:
        raise InputError("MOSEK's JSON solutions are not read: write a .sol or .bas file")
    return values.claim_from_values(problem, document)


def _read_for_program(text: str, lines: Lines, program: Program) -> Claim:
    first = lines[0][1]
    if first.startswith("<"):
        from exactopt.formats.solutions.cplex import read_cplex

        return read_cplex(text, program)
    if first == "Model status":
        return highs.read_raw(lines, program)
    if first == "Columns":
        return highs.read_pretty(lines, program)
    if first.startswith(("HiGHS_basis_file", "HiGHS v")):
        return highs.read_basis(lines, program)
    if mosek.HEADER.fullmatch(first):
        return mosek.read_mosek(lines, program)
    if cbc.HEADER.fullmatch(first):
        return cbc.read_cbc(lines, program)
    if re.match(r"s\s+(bas|ipt|mip)\s", next((line for _, line in lines if line.split()[0] != "c"), "")):
        return glpk.read_glpk(lines, program)
    if cards.are_cards(lines):
        return cards.read_cards(lines, program)
    if any(listed.SOPLEX_TITLE.match(line) or listed.SOPLEX_NOTHING.match(line) for _, line in lines):
        return listed.read_soplex(lines, program)
    for sign, cause in _NOT_READ.items():
        if re.match(sign, first):
            raise InputError(cause, lines[0][0])
    return listed.read_listed(lines, program)


def _read_for_model(text: str, model: Model) -> Claim:
    """Solvers list the multipliers of quadratic rows apart, each with a scale of its own."""
    claim = _read(text, outline(model))
    if claim.readings_of_basis:
        raise InputError("a basis determines a point of a linear program only")
    notes = [] if claim.y is None else ["a file's multipliers are not judged for a problem with quadratic rows"]
    return replace(claim, y=None, basis=None, notes=[*claim.notes, *notes])


def _read_for_profits(text: str, table: Transport, decimal: str | None) -> Claim:
    """A plan, as the point of the linear program whose columns are the table's routes."""
    claim, cells = _read(text, table, decimal), table.cells()
    if claim.x is None:
        return replace(claim, y=None)
    for i, j in {cell for cell, amount in claim.x.items() if amount} - set(cells):
        raise InputError(f"there is no route {quoted(f'{table.sources[i]} -> {table.destinations[j]}')}")
    return replace(claim, x=[claim.x.get(cell, ZERO) for cell in cells], y=None)


def _read(text: str, problem: Problem, decimal: str | None = None) -> Claim:
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if not lines:
        raise InputError("the file is empty")
    if table := problem.origin.table:
        return _read_for_profits(text, table, decimal)
    if problem.origin.model:
        return _read_for_model(text, problem.origin.model)
    if lines[0][1].startswith("{"):
        return _read_json(text, problem)
    if isinstance(problem, Transport):
        return values.claim_from_values(
            problem, {"status": ASSUMED_OPTIMAL, "x": read_plan(text_sheets(text), problem, decimal)}
        )
    if isinstance(problem, Semidefinite):
        return csdp.read_csdp(text, problem)
    return _read_for_program(text, lines, problem)


def read_solution(path: FilePath | Stored, problem: Problem, options: ReadOptions | None = None) -> Claim:
    file, notes, options = file_at(path), list[str](), options or ReadOptions()
    try:
        claim = _read(text_of(file, options.encoding, notes), problem, options.decimal)
        return replace(claim, notes=[*notes, *claim.notes])
    except InputError as error:
        raise error.at(path=file.path) from None
