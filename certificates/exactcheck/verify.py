"""The envelope of a certificate: find the rule for its claim, and compare the claim with what the rule proves."""

from fractions import Fraction
from typing import Any

from exactcheck import classification, fields, functions, hulls, program, sdp, transport, vertices
from exactcheck.fields import Facts, Rejected, require, show
from exactcheck.files import Unreadable

FORMAT = "exactopt-certificate"
VERSION = 1
KINDS = (
    program.KINDS | transport.KINDS | vertices.KINDS | hulls.KINDS | functions.KINDS | sdp.KINDS | classification.KINDS
)


def kind_of(problem: Any) -> fields.Kind:
    require(type(problem) is dict, "the problem must be an object")
    return KINDS[fields.choice(problem.get("type"), "the problem's type", KINDS)]


def prove(problem: Any, status: Any, proof: Any, claim: dict[str, Any] | None = None) -> Facts:
    """Everything that the proof establishes about the problem, computed here and not taken on trust."""
    kind = kind_of(problem)
    rule = kind.rules[fields.choice(status, "the status", kind.rules)]
    try:
        parsed = kind.read(problem)
        if claim is not None and kind.check_claim_length:
            kind.check_claim_length(parsed, claim)
        facts = rule(parsed, status, proof)
    except (MemoryError, RecursionError):
        raise Unreadable("there is not enough memory or stack to check it") from None
    return {"status": status, "objective": None, "lower": None, "upper": None} | facts


def printable(value: Any) -> Any:
    """Facts with each exact number as a decimal string."""
    if isinstance(value, dict):
        return {key: printable(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [printable(entry) for entry in value]
    return show(value) if isinstance(value, Fraction) else value


def _same(claimed: Any, proved: Any) -> bool:
    if isinstance(proved, Fraction):
        return claimed is not None and fields.number(claimed, "the claim") == proved
    if type(claimed) is not type(proved):
        return False
    if isinstance(proved, dict):
        return claimed.keys() == proved.keys() and all(_same(claimed[key], proved[key]) for key in proved)
    if isinstance(proved, list):
        return len(claimed) == len(proved) and all(map(_same, claimed, proved))
    return bool(claimed == proved)


def check(document: Any) -> Facts:
    """The claim of a certificate, with numbers as Fractions. Raises Rejected unless the proof establishes it."""
    fields.record(document, "a certificate", "format version problem claim proof")
    fields.choice(document["format"], "the format", [FORMAT])
    require(_same(document["version"], VERSION), f"this checker reads format version {VERSION} only")
    claim = document["claim"]
    require(type(claim) is dict, "the claim must be an object")
    facts = prove(document["problem"], claim.get("status"), document["proof"], claim)
    fields.record(claim, "the claim", " ".join(facts))
    for key, proved in facts.items():
        if not _same(claim[key], proved):
            raise Rejected(f"the claim's {key} is {fields.quote(claim[key])}, but the proof gives {printable(proved)}")
    return facts
