"""Well-formed proofs of false claims: the checker must refuse each one."""

import random
from itertools import combinations

import pytest
from flint import fmpz_mat

from certificate_parts import (
    EMPTY,
    FREE,
    hull,
    kkt,
    lp,
    piece,
    pivots,
    qp,
    question,
    region,
    sdp,
    side,
    sparse,
    table,
)
from exactcheck import Rejected, psd, rank, verify
from support import run_cli

ABS = {"max": [piece(0, 1), piece(0, -1)]}
MIDPOINT = {"type": "lp_point", "program": lp([1], [(0, 2)]), "point": [1]}
COLLINEAR = {"type": "points", "dimension": 1, "points": [[0], [1], [2]]}
FALSE_CLAIMS = [
    (lp([1], [(1, 0)]), "enclosed", {"point": [1]}, "above its upper"),
    (lp([1], [FREE]), "enclosed", {"multipliers": []}, "no lower bound"),
    (lp([1], [(0, None)], sense="max"), "optimal", {"point": [0], "multipliers": []}, "no upper bound"),
    (lp([1], [(0, 1)]), "optimal", {"point": [1]}, "each side"),
    (lp([], []), "enclosed", {}, "no bound"),
    (lp([], []), "infeasible", {"multipliers": []}, "no contradiction"),
    (lp([], []), "unbounded", {"point": [], "ray": []}, "does not improve"),
    (lp([1], [(1, 1)]), "infeasible", {"multipliers": []}, "no contradiction"),
    (lp([1], [(0, None)]), "unbounded", {"point": [0], "ray": [-1]}, "towards its bound"),
    (lp([1], [FREE], sense="max"), "unbounded", {"point": [0], "ray": [-1]}, "does not improve"),
    (
        lp([0], [FREE], [(1, [1], None), (1, [1], None), (None, [1], 0)]),
        "infeasible",
        {"multipliers": [1, 1, -2], "rank": pivots((0, 0), (1, 0))},
        "not invertible",
    ),
    (qp([-1], [0]), "optimal", {"point": [0], "multipliers": [], "psd": {}}, "PSD"),
    (qp([1], [0], "max"), "optimal", {"point": [0], "multipliers": [], "psd": {}}, "PSD"),
    (qp([-1], [0]), "optimal", {"point": [0], "multipliers": []}, "keys"),
    (qp([1], [0]), "optimal", {"point": [1], "tangent": [0], "multipliers": [], "psd": {}}, "gap"),
    (qp([1], [1]), "unbounded", {"point": [0], "ray": [-1]}, "curves"),
    (qp([-1], [0], "max"), "nonconvex", {"direction": [1]}, "curvature"),
    (qp([1, 5, -5, 1], [0, 0]), "nonconvex", {"direction": [1, -1]}, "length 3"),
    (qp([[1, 5], [-5, 1]], [0, 0]), "nonconvex", {"direction": [1, -1]}, "length 3"),
    (MIDPOINT, "extreme", {"rank": pivots()}, "length 1"),
    (MIDPOINT, "not_extreme", {"direction": [0]}, "zero"),
    (MIDPOINT | {"point": [0]}, "not_extreme", {"direction": [1]}, "at its bound"),
    (MIDPOINT, "no_vertex", {"direction": [1]}, "has a bound"),
    (MIDPOINT, "vertex", {"point": [2], "rank": pivots()}, "worse"),
    (table([2], [1], [[1]]), "infeasible", {"sources": [0]}, "need not be served"),
    (table([], [], []), "infeasible", {"sources": []}, "cover it"),
    (table([2], [1], [[1]]), "enclosed", {"potentials": {"u": [1], "v": [0]}}, "<= 0"),
    (table([1], [1], [EMPTY]), "enclosed", {"plan": [sparse(1)]}, "forbidden"),
    (table([1], [2, 2], [[1, 1]]), "enclosed", {"plan": [sparse(2, -1)]}, "negative"),
    (hull([[1]], [2]), "inside", {"weights": sparse(2)}, "add up to 1"),
    (hull([[1]], [-1], True), "inside", {"weights": sparse(-1)}, "positive"),
    (hull([[1]], [2], True), "outside", {"normal": [1]}, "wrong side"),
    (hull([[]], []), "outside", {"normal": []}, "does not separate"),
    (hull([], []), "outside", {"normal": []}, "no points"),
    (COLLINEAR, "partition", {"weights": [0, 0, 0]}, "not all be 0"),
    (COLLINEAR, "independent", {"rank": pivots((0, 1), (1, 0), (1, 0))}, "not invertible"),
    (COLLINEAR, "independent", {"rank": pivots((0, 1), (1, 0), (2, 0), modulus=1)}, "modulus"),
    (COLLINEAR, "independent", {"rank": pivots((0, 1), (1, 0), (2, 0), modulus=-7)}, "modulus"),
    (
        {"type": "family", "sets": [0]} | region([(1, None)], [(None, [1], 0)]),
        "infeasible",
        {"multipliers": [-1]},
        "free",
    ),
    (kkt(piece(0, 0, hessian=[-1])), "optimal", {"psd": [{}], "weights": [1]}, "PSD"),
    (kkt(piece(0, 1)), "optimal", {"psd": [{}], "weights": [0]}, "must be 1"),
    (kkt(piece(0, 1), [piece(0, 1)]), "optimal", {"psd": [{}, {}], "weights": [1, -1]}, "negative"),
    (kkt(piece(0, 1), [piece(-1, -1)]), "optimal", {"psd": [{}, {}], "weights": [1, 1]}, "not active"),
    (kkt({"sum": [piece(0, 0), piece(0, 1)]}), "optimal", {"psd": [{}, {}], "weights": [1, 0]}, "equal weight"),
    (kkt({"max": []}), "optimal", {"psd": [], "weights": []}, "no parts"),
    (kkt(ABS), "not_optimal", {"psd": [{}, {}], "direction": [1]}, "does not fall"),
    (kkt(piece(0, 1), [], [piece(0, 1)]), "not_optimal", {"psd": [{}], "direction": [-1]}, "equality"),
    (kkt(piece(0, 1), [piece(0, 0, hessian=[2])]), "not_optimal", {"psd": [{}, {}], "direction": [-1]}, "only"),
    (question("conjugate", function=piece(0, 0, hessian=[1]), slope=[1]), "infinite", {"direction": [1]}, "polyhedral"),
    (
        question("slater", constraints=[piece(0, 1)], equalities=[]),
        "fails",
        {"psd": [{}], "point": [0], "weights": [0]},
        "can be negative",
    ),
    (question("slater", constraints=[ABS], equalities=[]), "holds", {"point": [0]}, "value 0"),
    (
        question("subdifferential", function=ABS, point=[0]),
        "polytope",
        {"psd": [{}, {}], "steps": [[EMPTY, EMPTY]]},
        "add up to 1",
    ),
    (sdp([1], [-1]), "infeasible", {"ray": side(1)}, "length 0"),
    (sdp([1], [1]), "dual_infeasible", {"ray": side(1)}, "does not improve"),
    (sdp([1], [-1], [[1]], [1]), "dual_infeasible", {"ray": side(1)}, "misses equation"),
    (sdp([1], [1], [[1]], [1]), "infeasible", {"ray": side(1)}, "PSD"),
    (sdp([1], [1], [[1]], [1]), "infeasible", {"ray": side(-1)}, "does not improve"),
    (sdp([1], [-1], [[0]], [0], "inequality"), "infeasible", {"ray": side(1)}, "does not improve"),
    (sdp([1], [0], [[1]], [1], "inequality"), "dual_infeasible", {"ray": side(1)}, "does not improve"),
    (sdp([1], [0], [[1]], [1], "inequality"), "unbounded", {"point": side(0), "ray": side(-1)}, "PSD"),
    (sdp([-1], [1]), "enclosed", {"matrix": side(-1)}, ">= 0"),
    (sdp([2], [0, 0, 0], [[0, 1, 0]], [1]), "enclosed", {"matrix": side(1, 1, 1)}, "misses equation"),
    (sdp([0], []), "enclosed", {"matrix": side()}, "nonzero"),
]


@pytest.mark.parametrize(("problem", "status", "proof", "reason"), FALSE_CLAIMS, ids=range(len(FALSE_CLAIMS)))
def test_false_claims(problem, status, proof, reason):
    with pytest.raises(Rejected, match=reason):
        verify.prove(problem, status, proof)


def check_psd(lower, order, witness):
    psd.check_psd(psd.read_symmetric(lower, "M", order), order, witness, "M")


@pytest.mark.parametrize(
    ("witness", "reason"),
    [
        ({"squares": [{"weight": -9, "vector": sparse(1, -1)}]}, "negative weight"),
        ({"factor": {"indices": [0, 1], "weight": -9, "rows": [[1], [-1]]}}, "negative weight"),
        ({"factor": {"indices": [0, 0], "weight": 1, "rows": [[1], [-1]]}}, "increasing"),
        ({"factor": {"indices": [0, 1], "weight": 1, "rows": [[0, 1], [2]]}}, "shorter"),
        ({"factor": {"indices": [0, 1], "weight": 1, "rows": [["1/2"], [4]]}}, "integers"),
        ({"factor": {"indices": [0, 1], "weight": 1, "rows": [[1], [2]]}}, "dominance"),
        ({"null": {"pivots": [0], "vectors": [[0, 0]]}}, "own pivot"),
        ({"null": {"pivots": [0], "vectors": [[2, -1]]}}, "null space"),
        ({"null": {"pivots": [0, 1], "vectors": []}}, "length 2"),
        ({"scale": [0, 0]}, "positive"),
        ({"scale": [-1, -1]}, "positive"),
        ({"scale": [1, 2]}, "dominance"),
        ({"scale": None}, "list"),
    ],
)
def test_no_witness_makes_an_indefinite_matrix_psd(witness, reason):
    with pytest.raises(Rejected, match=reason):
        check_psd([1, 2, 1], 2, witness)


def test_one_null_vector_cannot_drop_two_rows():
    with pytest.raises(Rejected, match="no other"):
        check_psd([-1, 1, -1], 2, {"null": {"pivots": [0, 1], "vectors": [[1, 1], [1, 1]]}})


def test_random_psd_witnesses_agree_with_the_principal_minors():
    rng, accepted = random.Random(1), 0
    for _ in range(1500):
        rows = [[rng.randint(-2, 2) for _ in range(2)] for _ in range(3)]
        lower = [
            sum(a * b for a, b in zip(rows[i], rows[j])) + rng.choice([0, 0, 0, 1, -1])
            for i in range(3)
            for j in range(i + 1)
        ]
        options = {
            "squares": [{"weight": rng.choice([0, "1/2"]), "vector": sparse(*(row[0] for row in rows))}],
            "null": {"pivots": [rng.randrange(3)], "vectors": [[rng.randint(-1, 1) for _ in range(3)]]},
            "factor": {"indices": [0, 1, 2], "weight": rng.choice([1, "1/2"]), "rows": rows},
            "scale": [rng.randint(1, 3) for _ in range(3)],
        }
        try:
            check_psd(lower, 3, {key: value for key, value in options.items() if rng.randrange(2)})
        except Rejected:
            continue
        accepted += 1
        for chosen in (c for size in (1, 2, 3) for c in combinations(range(3), size)):
            minor = [[lower[max(i, j) * (max(i, j) + 1) // 2 + min(i, j)] for j in chosen] for i in chosen]
            assert fmpz_mat(minor).det() >= 0
    assert accepted > 30


@pytest.mark.parametrize("top", [0, 1, 11, 12, 15, 16, 181, 182, 2**64])
def test_the_packed_product_does_not_overflow_a_slot(top):
    rows = [[], [top], [-top], [top, 0], [-top, 1]]
    expected = [[sum(a * b for a, b in zip(row, other)) for other in rows[: i + 1]] for i, row in enumerate(rows)]
    assert list(psd.gram(rows)) == expected


@pytest.mark.parametrize("modulus", [2, 4, 6, 15, 2**64])
def test_no_modulus_overstates_a_rank(modulus):
    rng, accepted = random.Random(modulus), 0
    for _ in range(1500):
        rows = [[rng.randint(-2, 2) for _ in range(2)] for _ in range(2)]
        witness = pivots(*((rng.randrange(2), rng.randrange(2)) for _ in range(2)), modulus=modulus)
        try:
            rank.check_rank([dict(enumerate(row)) for row in rows], 2, 2, witness)
        except Rejected:
            continue
        accepted += 1
        assert fmpz_mat(rows).rank() == 2
    assert accepted


def test_eigenvalue_enclosures_hold_for_any_factor():
    rng, problem = random.Random(2), {"type": "eigenvalues", "order": 2, "matrix": [1, 2, -2]}
    for _ in range(300):
        rows = [[rng.randint(-2, 2) for _ in range(2)] for _ in range(2)]
        proof = {"shift": rng.randint(-3, 3), "weight": rng.randint(-1, 1), "rows": rows}
        (a, b), (c, d) = verify.prove(problem, "enclosed", proof)["enclosures"]
        assert a <= -3 <= b and c <= 2 <= d


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [("", "", 0), ("Minimize", "Maximize", 1), ("2 y", "3 y", 1), (">= 1", "= 1", 1), ("<= 5", "<= 6", 1)],
)
def test_a_certificate_for_another_problem(tmp_path, capsys, old, new, code):
    text, file, saved = "Minimize\n x + 2 y\nSubject To\n c: x + y >= 1\nBounds\n x <= 5\nEnd\n", "p.lp", "c.json"
    (tmp_path / file).write_text(text)
    assert run_cli(capsys, "solve", tmp_path / file, "--certificate", tmp_path / saved)[0] == 0
    (tmp_path / file).write_text(text.replace(old, new))
    assert run_cli(capsys, "check", tmp_path / saved, "--problem", tmp_path / file)[0] == code
