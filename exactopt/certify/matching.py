"""Whether a certificate is about a given problem."""

from exactcheck import Rejected, check, verify
from exactcheck.fields import Facts
from exactopt.certify.encoding import Json
from exactopt.certify.programs import program_json
from exactopt.certify.semidefinite import sdp_json
from exactopt.certify.transport import transport_json
from exactopt.formats.reading import Problem
from exactopt.model.semidefinite import Semidefinite
from exactopt.model.transport import Transport


def problem_json(problem: Problem) -> Json:
    if isinstance(problem, Semidefinite):
        return sdp_json(problem)
    return transport_json(problem) if isinstance(problem, Transport) else program_json(problem)


def _first_difference(stated: Json, given: Json) -> str:
    for key in given:
        ours, theirs = stated.get(key), given[key]
        if ours == theirs:
            continue
        if key in ("rows", "columns") and isinstance(ours, list) and len(ours) == len(theirs):
            return next(f"{key[:-1]} {b['name']!r}" for a, b in zip(ours, theirs) if a != b)
        return f"its {key}"
    return "its data"


def check_against(document: Json, problem: Problem) -> Facts:
    """Compares the problems as the checker reads them, so the spelling of numbers does not matter."""
    facts, given = check(document), problem_json(problem)
    stated, kind = document["problem"], verify.kind_of(given)
    if stated["type"] != given["type"] or kind.read(stated) != kind.read(given):
        raise Rejected(f"the certificate is about another problem: it differs in {_first_difference(stated, given)}")
    return facts
