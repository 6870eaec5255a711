"""Choosing the reader for a problem file."""

import re
from dataclasses import replace

from exactopt.formats.files import FilePath, ReadOptions, content_of, decode, path_text, suffix_of
from exactopt.model.errors import InputError, quoted
from exactopt.model.program import Program
from exactopt.model.semidefinite import Semidefinite
from exactopt.model.transport import Transport

Problem = Program | Transport | Semidefinite

FORMATS = ("mps", "qps", "lp", "csv", "tsv", "xlsx", "sdpa", "dat-s")
SUFFIXES = {f".{name}": name for name in FORMATS}


def _format_from_content(text: str) -> str:
    if re.search(r"^ROWS[ \t]*$", text, re.MULTILINE | re.IGNORECASE):
        return "mps"
    if re.search(r"^[ \t]*(min|max)(imi[sz]e|imum)?\b", text, re.MULTILINE | re.IGNORECASE):
        return "lp"
    if re.search(r"[,;\t|][ \"]*supply", text, re.IGNORECASE):
        return "csv"
    if re.search(r"^\s*[0-9]+\s+[0-9]+\s+[0-9]+\s+[0-9]+\s+\S+\s*\Z", text[-300:], re.MULTILINE):
        return "sdpa"
    raise InputError(f"cannot tell the file's format: name it with --format ({', '.join(FORMATS)})")


def _read_table(source: bytes | str, options: ReadOptions) -> Transport:
    from exactopt.formats.sheets import text_sheets, workbook_sheets
    from exactopt.formats.table import read_table

    if options.decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {quoted(options.decimal)}")
    table = read_table(text_sheets(source) if isinstance(source, str) else workbook_sheets(source), options.decimal)
    return table.normalized() if options.normalize else table


def _read(path: FilePath, name: str | None, options: ReadOptions, notes: list[str]) -> Problem:
    content = content_of(path)
    if name == "xlsx" or content.startswith(b"PK\x03\x04"):
        return _read_table(content, options)
    text = decode(content, options.encoding, notes)
    if not text.strip():
        raise InputError("the file is empty")
    name = name or _format_from_content(text)
    if name in ("csv", "tsv"):
        return _read_table(text, options)
    if name in ("sdpa", "dat-s"):
        from exactopt.formats.sdpa import read_sdpa

        return read_sdpa(text)
    if name == "lp":
        from exactopt.formats.cplex_lp import read_lp

        return read_lp(text, options)
    from exactopt.formats.mps import read_mps

    return read_mps(text, options)


def read_problem(path: FilePath, format_name: str | None, options: ReadOptions) -> Problem:
    path = path_text(path)
    if format_name is not None and str(format_name).lower() not in FORMATS:
        raise InputError(f"unknown format {quoted(format_name)}: choose from {', '.join(FORMATS)}")
    notes: list[str] = []
    try:
        problem = _read(path, format_name.lower() if format_name else SUFFIXES.get(suffix_of(path)), options, notes)
    except InputError as error:
        raise error.at(path=path) from None
    return replace(problem, notes=[*notes, *problem.notes])
