"""Certificates of integer programs, damaged in the ways that a faulty solver would damage them."""

import copy
from fractions import Fraction
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactcheck
import exactopt
from certificate_parts import lp
from exactcheck import verify
from integer_programs import by_enumeration, knapsacks, mixed, small_integer_programs
from programs import program_in
from support import accepted_claim, document, mutated


@cache
def proofs():
    found = [document(exactopt.solve(program)) for program in (knapsacks(2, 18), mixed(4, 16))]
    assert all(own["proof"]["forms"] and len(own["proof"]["steps"]) > 20 for own in found)
    return found


def kind_of(certificate, k):
    problem, steps = certificate["problem"], certificate["proof"]["steps"]
    if "split" not in steps[k]:
        return "tightening" if "columns" in steps[k] else "leaf"
    if steps[k]["split"] < len(problem["columns"]):
        return "branch"
    return "cut" if "split" in steps[k + 1] else "disjunction"


def places_of(kind):
    """A copy of each certificate for each of its first steps of one kind, with that step's number."""
    for certificate in proofs():
        found = [k for k in range(len(certificate["proof"]["steps"])) if kind_of(certificate, k) == kind]
        assert found
        yield from ((copy.deepcopy(certificate), k) for k in found[:40])


def test_a_dropped_leaf_is_rejected():
    for certificate, k in places_of("leaf"):
        del certificate["proof"]["steps"][k]
        assert accepted_claim(certificate) is None


@pytest.mark.parametrize("shift", [1, -1])
def test_a_moved_split_is_rejected(shift):
    """The first split of the tree, since a later one may have become needless."""
    for certificate in map(copy.deepcopy, proofs()):
        width = len(certificate["problem"]["columns"])
        next(step for step in certificate["proof"]["steps"] if step.get("split", width) < width)["at"] += shift
        assert accepted_claim(certificate) is None


def test_a_strengthened_cut_is_rejected():
    for certificate, k in places_of("cut"):
        step = certificate["proof"]["steps"][k]
        step["at"] = str(Fraction(step["at"]) + Fraction(1, 1000))
        # Where the cut has a grid, its side is rounded up anyway.
        form = certificate["proof"]["forms"][
            step["split"] - len(certificate["problem"]["columns"]) - len(certificate["problem"]["rows"]) - 1
        ]
        if set(form["indices"]) <= set(certificate["problem"]["integers"]):
            step["at"] = str(Fraction(step["at"]) + 1)
        assert accepted_claim(certificate) is None


def test_a_continuous_column_is_not_rounded():
    for certificate, k in places_of("branch"):
        certificate["problem"]["integers"].remove(certificate["proof"]["steps"][k]["split"])
        assert accepted_claim(certificate) is None


@settings(max_examples=600)
@given(small_integer_programs(boxed=True), st.data())
def test_a_mutated_certificate_is_rejected_or_still_true(program, data):
    changed = mutated(document(exactopt.solve(program)), data)
    if claim := accepted_claim(changed):
        stated = program_in(changed["problem"]).with_integers(changed["problem"]["integers"])
        if all(None not in stated.bounds[j] for j in stated.integers):
            status, value = by_enumeration(stated)
            assert (claim["status"], claim["objective"]) == (status, value) or claim["status"] == "enclosed"


def test_a_deep_tree_needs_no_recursion():
    depth, problem = 50_000, lp([0], [("1/3", "2/3")]) | {"type": "milp", "integers": [0]}
    crossing = {"items": [0, 0], "weights": [1, -1]}
    steps = [{"split": 0, "at": 1}] * depth + [crossing] * (depth + 1)
    assert verify.prove(problem, "infeasible", {"forms": [], "steps": steps})["status"] == "infeasible"
    with pytest.raises(exactcheck.Rejected, match="left open"):
        verify.prove(problem, "infeasible", {"forms": [], "steps": steps[:-1]})
