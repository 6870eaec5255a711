"""An export states the user's own problem, whatever its names and numbers."""

import json
from fractions import Fraction

import pytest

from certificate_parts import FROZEN, at, changed, lp, table
from coq_runs import assert_verdicts, manual_examples
from exactcheck import Rejected, verify
from exactopt.formats.coq import export, wording
from exactopt.formats.coq.sheet import Sheet
from support import places

NAMES = [
    "a b",
    "a-b",
    "a_b",
    "a_b'1",
    "",
    "*)",
    "(*",
    '"',
    "end",
    "стол",
    "桌",
    "x[1,2]",
    "\n",
    "\u202e",
    "\ud800",
    "Q",
    "\u1885",
    "\U0002f800",
]
NUMBERS = [10**70, -(10**70) - 1, Fraction(-12, 10**80), Fraction(3**200, 7**150), Fraction(1, 2**300), 2**63, -(2**63)]


def certificate(problem, status, proof):
    return {"problem": problem, "claim": verify.printable(verify.prove(problem, status, proof)), "proof": proof}


def statement(document):
    theorem = export.theorem_of(document)
    return "".join([*export.problem_text(theorem), export.claim_text(theorem)])


def test_the_file_opens_with_the_theorem_and_the_problem():
    opening = "".join(export.coq_text(FROZEN["lp-optimal"])).partition("End Stated.")[0]
    assert "the optimum is 91090/37 ~ 2461.89189189189" in opening.splitlines()[0]
    assert "(* wood *) ([(7, x_tables); (3, x_chairs); (4.5, x_shelves)], AtMost 250)" in opening
    assert "Lemma" not in opening


def test_the_manual_shows_a_real_statement():
    shown = manual_examples()[0]
    assert shown and set(shown.splitlines()) <= {*statement(FROZEN["lp-optimal"]).splitlines(), "(* ... *)"}


@pytest.mark.parametrize("name", ["milp-optimal", "qp-optimal", "sdp-stated-objective", "transport-optimal-surplus"])
def test_every_number_of_the_problem_is_in_the_statement(name):
    problem, tried = FROZEN[name]["problem"], 0
    for place in places(problem):
        value = at(problem, place)
        if isinstance(value, int | str) and str(value).lstrip("-").replace("/", "").isdigit():
            other = value + 1 if isinstance(value, int) else str(Fraction(value) + 1)
            try:
                assert statement(changed(name, ["problem", *place], other)) != statement(FROZEN[name]), place
                tried += 1
            except Rejected:
                continue
    assert tried >= 5


def test_distinct_names_stay_distinct_and_plain_ones_unchanged():
    identifiers = wording.declared(sheet := Sheet(), "x_", NAMES)
    assert len(set(identifiers)) == len(NAMES)
    assert {"x_a_b", "x_end", "x_стол"} <= set(identifiers) and "(* x[1,2] *)" in "".join(sheet.lines)


@pytest.mark.parametrize(
    ("value", "text"),
    [("1/8", "0.125"), ("-1/3", "-1/3"), (10**70, "1e70"), (Fraction(-12, 10**80), "-12e-80"), (0, "0")],
)
def test_numbers_are_decimal_where_they_can_be(value, text):
    assert wording.decimal(Fraction(value)) == text


def test_coq_reads_odd_names_long_numbers_and_long_lists(tmp_path):
    named = lp([1] * len(NAMES), [(0, 1)] * len(NAMES), [(None, [1], None)] * len(NAMES))
    for item, name in zip(named["columns"] + named["rows"], NAMES * 2):
        item["name"] = name
    documents = [certificate(named, "enclosed", {"point": [1] * len(NAMES), "multipliers": [0] * len(NAMES)})]
    shipping = table([1], [1], [[1]]) | {"sources": ["*)"], "destinations": ["Z"]}
    documents.append(certificate(shipping, "enclosed", {"potentials": {"u": [1], "v": [0]}}))
    for text in map(str, NUMBERS):
        documents.append(certificate(lp([1], [(text, None)]), "optimal", {"point": [text], "multipliers": []}))
    wide = lp([1] * 700, [(0, None)] * 700, [(1, [1] * 700, None)])
    documents.append(certificate(wide, "optimal", {"point": ["1/700"] * 700, "multipliers": [1]}))
    documents.append(certificate(lp([], []), "optimal", {"point": [], "multipliers": []}))
    assert_verdicts(tmp_path, json.loads(json.dumps(documents)))
