"""Lists of names and values: SoPlex, SCIP, and the .sol files of Gurobi and MIPLIB."""

import re

from exactopt.formats.solutions.named import Lines, Names, name_and_value, number_at
from exactopt.model.claim import Claim, status_named
from exactopt.model.errors import InputError
from exactopt.model.program import Program

SOPLEX_TITLE = re.compile(r"(Primal solution|Dual solution|Primal ray|Dual ray|Reduced costs) \(name, value\):")
SOPLEX_NOTHING = re.compile(r"No (primal|dual) information available")
_OBJECTIVE = re.compile(r"(?:#\s*objective value\s*=|objective value\s*:|=obj=)\s*(\S+)", re.IGNORECASE)
_STATUS = re.compile(r"solution status:\s*(.*)|=(infeas)=", re.IGNORECASE)


def read_soplex(lines: Lines, program: Program) -> Claim:
    """The output of -x or -X, which may be followed by that of -y or -Y."""
    sections: dict[str, Lines] = {}
    current: Lines | None = None
    for line, text in lines:
        if title := SOPLEX_TITLE.match(text):
            current = sections[title[1]] = []
        elif text.startswith("All other "):
            current = None
        elif current is not None:
            current.append((line, text))
    if current is not None:
        raise InputError("the file is cut short: the list has no closing line", lines[-1][0])
    columns, rows = Names(program.column_names, "column"), Names(program.row_names, "row")
    found = {
        title: (rows if title.startswith("Dual") else columns).ordered(name_and_value(*entry) for entry in entries)
        for title, entries in sections.items()
    }
    if "Dual ray" in found:
        return Claim("infeasible", y=found["Dual ray"])
    if "Primal ray" in found:
        return Claim("unbounded", ray=found["Primal ray"])
    if "Primal solution" not in found:
        raise InputError("SoPlex wrote neither a primal solution nor a ray, so there is nothing to judge", lines[0][0])
    return Claim(x=found["Primal solution"], y=found.get("Dual solution"))


def read_listed(lines: Lines, program: Program) -> Claim:
    status, objective, entries, has_point = "optimal", None, [], True
    for line, text in lines:
        if match := _OBJECTIVE.fullmatch(text):
            objective = (match[1], line)
        elif match := _STATUS.fullmatch(text):
            status = "infeasible" if match[2] else status_named(match[1])
        elif text == "no solution available":
            has_point = False
        elif not text.startswith("#"):
            entries.append(name_and_value(line, re.sub(r"\s\(obj:[^()]*\)$", "", text)))
    if status not in ("optimal", "feasible"):
        return Claim(status)
    if not has_point or not (entries or objective):
        raise InputError("the file holds no solution", lines[-1][0])
    return Claim(status, objective and number_at(*objective), Names(program.column_names, "column").ordered(entries))
