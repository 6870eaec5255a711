"""Lists of names and values: SoPlex, SCIP, and the .sol files of Gurobi and MIPLIB."""

import re
from dataclasses import replace

from exactopt.formats.solutions.named import Lines, Listing, name_and_value, number_at
from exactopt.formats.solutions.statuses import nothing_to_judge, status_named
from exactopt.model.claim import ASSUMED_OPTIMAL, FIFTEEN_DIGITS, HAS_RAY, INFEASIBLE, Claim, Printing, gave_up
from exactopt.model.errors import InputError
from exactopt.model.numbers import infinite_sign
from exactopt.model.program import Program

SOPLEX_TITLE = re.compile(r"(Primal solution|Dual solution|Primal ray|Dual ray|Reduced costs) \(name, value\):")
SOPLEX_NOTHING = re.compile(r"No (primal|dual) information available")
_OBJECTIVE = re.compile(r"(?:#\s*objective value\s*=|objective value\s*:|=obj=)\s*(\S+)", re.IGNORECASE)
# Both print 15 digits or more, so a short number of theirs is not a rounded one.
_OF_GUROBI, _OF_SCIP = "# Objective value =", "objective value:"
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
    listing = Listing(program)
    found = {title: [name_and_value(*entry) for entry in entries] for title, entries in sections.items()}
    claim = Claim(ASSUMED_OPTIMAL, printing=Printing.shown_by(text for part in found.values() for _, _, text in part))
    if "Dual ray" in found:
        return replace(claim, status=INFEASIBLE, y=listing.rows.ordered(found["Dual ray"]))
    if "Primal ray" in found:
        return replace(claim, status=HAS_RAY, ray=listing.columns.ordered(found["Primal ray"]))
    if "Primal solution" not in found:
        return Claim(gave_up("SoPlex wrote neither a primal solution nor a ray"))
    y = listing.multipliers(found["Dual solution"]) if "Dual solution" in found else None
    return replace(claim, x=listing.point(found["Primal solution"]), y=y, notes=listing.notes)


def read_listed(lines: Lines, program: Program) -> Claim:
    status, objective, entries, has_point = ASSUMED_OPTIMAL, None, [], True
    listing = Listing(program)
    for line, text in lines:
        if match := _OBJECTIVE.fullmatch(text):
            objective = (match[1], line)
        elif match := _STATUS.fullmatch(text):
            # What SCIP writes when it stops early is a feasible solution, or none.
            status = INFEASIBLE if match[2] else replace(status_named(match[1]), point_unsure=False)
        elif text == "no solution available":
            has_point = False
        elif not text.startswith("#") or text.split()[0] in listing.columns:
            entries.append(name_and_value(line, re.sub(r"\s\(obj:[^()]*\)$", "", text)))
    if not status.has_point:
        return Claim(status)
    if not has_point or not (entries or objective) or (objective and infinite_sign(objective[0]) and not entries):
        if status.assumed:
            raise nothing_to_judge("the file holds no solution", lines[-1][0])
        return Claim(status)
    claim = Claim(status, objective and number_at(*objective), listing.point(entries))
    if any(text.startswith(_OF_GUROBI) for _, text in lines[:3]):
        return replace(claim, status=replace(status, hidden_gap="usual"))
    if any(text.startswith(_OF_SCIP) for _, text in lines[:3]):
        return replace(claim, printing=FIFTEEN_DIGITS, objective_printing=FIFTEEN_DIGITS)
    stated = Printing.shown_by(objective[:1] if objective else [])
    return replace(claim, printing=Printing.shown_by(text for _, _, text in entries), objective_printing=stated)
