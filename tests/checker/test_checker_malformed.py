"""Damaged and degenerate certificates: no crash, and no change to a settled fact."""

import copy
import json
import random
import re
from fractions import Fraction

import pytest

import exactcheck
from certificate_parts import (
    EMPTY,
    FROZEN,
    at,
    changed,
    every_example,
    pivots,
    sdp,
)
from damage import MALFORMED_PARTS, with_stray_values
from exactcheck import Rejected, Unreadable, command, verify
from support import accepted_claim, places, rejection


@pytest.mark.parametrize(
    "text", ["1/0", "1/0x0", "1/-1", "+1", "01", "1_0", " 1", "1\n", "1.0", "1e3", "inf", "nan", "", "0xF", "9" * 4001]
)
def test_malformed_numbers(text):
    assert "exact numbers" in rejection(changed("lp-optimal", "problem.columns.0.upper", text))


@pytest.mark.parametrize(("name", "path", "value", "reason"), MALFORMED_PARTS)
def test_malformed_parts(name, path, value, reason):
    assert reason in rejection(changed(name, path, value))


@every_example
def test_nothing_in_a_certificate_goes_unread(name):
    for certificate in with_stray_values(name):
        assert accepted_claim(certificate) is None, certificate


def test_a_program_without_blocks():
    problem = {"type": "sdp_point", "program": sdp([], [], [[]], [1]), "matrix": []}
    proof = {"matrix psd": {"psd": {}}, "matrix": {"basis": [], "rank": pivots()}}
    assert verify.prove(problem, "classified", proof)["matrix"]["feasible"] is False
    assert verify.prove(problem, "numerical", {"matrix": []})["enclosures"] == {"matrix": []}


@pytest.mark.parametrize(("value", "code"), [("NaN", 1), ("-Infinity", 1), ("1e999999999", 1), ("9" * 5000, 2)])
def test_json_extensions_are_no_numbers(tmp_path, value, code):
    text = json.dumps(changed("lp-optimal", "problem.columns.0.upper", "@"))
    (tmp_path / "c.json").write_text(text.replace('"@"', value))
    assert command.main([str(tmp_path / "c.json")]) == code


ODD = [None, True, 0.5, 0, 1, -1, 2, 10**30, "0", "1", "-1", "1/2", "-3/2", "1/0", "", [], [[]], [0], {}, EMPTY]
# The problem alone determines these, whichever proof is given.
DETERMINED = ("objective", "matrix", "vector", "pair")


def mutate(certificate, part, rng):
    *path, key = rng.choice([place for place in places(certificate) if place[0] == part])
    parent = at(certificate, path)
    old, action = parent[key], rng.randrange(6)
    if action == 0 and path:
        del parent[key]
    elif action == 1 and type(parent) is list:
        parent.append(copy.deepcopy(old))
    elif action == 2:
        parent[key] = copy.deepcopy(at(certificate, rng.choice(list(places(certificate)))))
    elif action > 3 and re.fullmatch(r"-?\d+(/[1-9]\d*)?", str(old)):
        parent[key] = type(old)(rng.choice([-Fraction(old), Fraction(old) + Fraction(1, 10**40), Fraction(old) - 1]))
    else:
        parent[key] = copy.deepcopy(rng.choice(ODD))


@every_example
def test_mutations_never_crash_or_change_a_settled_fact(name):
    rng, text, truth, refused = random.Random(name), json.dumps(FROZEN[name]), exactcheck.check(FROZEN[name]), 0
    for _ in range(200):
        certificate, part = json.loads(text), rng.choice(["problem", "proof"])
        for _ in range(rng.randint(1, 2)):
            mutate(certificate, part, rng)
        try:
            facts = verify.prove(certificate["problem"], truth["status"], certificate["proof"])
        except (Rejected, Unreadable):
            refused += 1
            continue
        assert not any(type(at(facts, path)) is float for path in places(facts))
        if part == "proof":
            assert [facts.get(key) for key in DETERMINED] == [truth.get(key) for key in DETERMINED]
            for lower, upper in ((facts["lower"], truth["upper"]), (truth["lower"], facts["upper"])):
                assert lower is None or upper is None or lower <= upper
    assert refused > 50
