"""Choosing the reader for a problem file."""

import os
import re
from dataclasses import replace

from exactopt.formats.files import FilePath, ReadOptions, content_of, decode, suffix_of
from exactopt.model.errors import InputError, quoted
from exactopt.model.program import Program

Problem = Program

FORMATS = ("mps", "qps", "lp")
SUFFIXES = {".mps": "mps", ".qps": "mps", ".lp": "lp"}


def _format_from_content(text: str) -> str:
    if re.search(r"^ROWS[ \t]*$", text, re.MULTILINE | re.IGNORECASE):
        return "mps"
    if re.search(r"^[ \t]*(min|max)(imi[sz]e|imum)?\b", text, re.MULTILINE | re.IGNORECASE):
        return "lp"
    raise InputError(f"cannot tell the file's format: name it with --format ({', '.join(FORMATS)})")


def _read(path: FilePath, name: str | None, options: ReadOptions, notes: list[str]) -> Problem:
    text = decode(content_of(path), options.encoding, notes)
    if not text.strip():
        raise InputError("the file is empty")
    if (name or _format_from_content(text)) == "lp":
        from exactopt.formats.cplex_lp import read_lp

        return read_lp(text, options)
    from exactopt.formats.mps import read_mps

    return read_mps(text, options)


def read_problem(path: FilePath, format_name: str | None, options: ReadOptions) -> Problem:
    if format_name is not None and format_name.lower() not in FORMATS:
        raise InputError(f"unknown format {quoted(format_name)}: choose from {', '.join(FORMATS)}")
    notes: list[str] = []
    try:
        problem = _read(path, format_name.lower() if format_name else SUFFIXES.get(suffix_of(path)), options, notes)
    except InputError as error:
        raise error.at(path=os.fspath(path)) from None
    return replace(problem, notes=[*notes, *problem.notes])
