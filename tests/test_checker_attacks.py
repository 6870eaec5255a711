"""False claims, malformed values and oversized input: the checker must refuse each one cleanly."""

import copy
import json
import random
import re
from fractions import Fraction
from itertools import combinations

import pytest
from flint import fmpz_mat

import exactcheck
from exactcheck import Rejected, Unreadable, command, fields, psd, rank, verify
from support import ROOT, accepted_claim, places, rejection, run_cli

FROZEN = {path.stem: json.loads(path.read_text()) for path in sorted((ROOT / "certificates/examples").glob("*.json"))}
EMPTY = {"indices": [], "values": []}
LONG = "0x" + "f" * 200_000
every_example = pytest.mark.parametrize("name", FROZEN)


def at(value, path):
    for step in path:
        value = value[step]
    return value


def changed(name, path, value):
    if isinstance(path, str):
        path = [int(step) if step.isdigit() else step for step in path.split(".")]
    certificate = json.loads(json.dumps(FROZEN[name]))
    at(certificate, path[:-1])[path[-1]] = value
    return certificate


def sparse(*values):
    return {"indices": list(range(len(values))), "values": list(values)}


def region(columns, rows=()):
    return {
        "columns": [{"name": f"x{j}", "lower": low, "upper": up} for j, (low, up) in enumerate(columns)],
        "rows": [
            {"name": f"r{i}", "lower": low, "upper": up, "coefficients": sparse(*a)}
            for i, (low, a, up) in enumerate(rows)
        ],
    }


def lp(cost, columns, rows=(), sense="min"):
    return {"type": "lp", "sense": sense, "constant": 0, "cost": cost} | region(columns, rows)


def qp(hessian, cost, sense="min"):
    return lp(cost, [FREE] * len(cost), sense=sense) | {"type": "qp", "hessian": hessian}


def sdp(blocks, constant, matrices=(), vector=(), form="standard"):
    lists = {"matrices": list(matrices), "vector": list(vector)}
    return {"type": "sdp", "form": form, "blocks": blocks, "constant": constant} | lists


def table(supply, demand, cost):
    names = {"sources": list("ab"[: len(supply)]), "destinations": list("ab"[: len(demand)])}
    return {"type": "transport", "supply": supply, "demand": demand, "cost": cost} | names


def piece(constant, slope, **more):
    return {"constant": constant, "linear": [slope]} | more


def question(kind, **keys):
    return {"type": kind, "variables": ["x"]} | keys


def kkt(function, constraints=(), equalities=()):
    return question("kkt", function=function, constraints=list(constraints), equalities=list(equalities), point=[0])


def hull(points, target, conic=False):
    return {"type": "hull", "dimension": len(target), "points": points, "target": target, "conic": conic}


def pivots(*pairs, modulus=7):
    return {"modulus": modulus, "pivots": [list(pair) for pair in pairs]}


def side(*values):
    return {"values": list(values), "psd": [{}]}


FREE = (None, None)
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
    "text", ["1/0", "1/0x0", "1/-1", "+1", "01", "1_0", " 1", "1\n", "1.0", "1e3", "inf", "nan", "", "0xF", "9" * 4001]
)
def test_malformed_numbers(text):
    assert "exact numbers" in rejection(changed("lp-optimal", "problem.columns.0.upper", text))


@pytest.mark.parametrize(
    ("name", "path", "value", "reason"),
    [
        ("lp-point-extreme", "problem.program.columns.1.name", "x0", "distinct"),
        ("lp-point-extreme", "claim.degenerate", 0, "degenerate"),
        ("lp-point-extreme", "proof.rank.pivots.0.1", -1, "whole number"),
        ("hull-inside", "proof.weights.indices", [0, 1, 1], "increasing"),
        ("hull-inside", "problem.conic", 0, "true or false"),
        ("sdp-point-classified", "proof.vector.basis.1", sparse(2), "echelon"),
        ("sdp-point-classified", "proof.matrix extreme.solution", sparse(0), "zero"),
        ("sdp-point-classified", "proof.product psd", {"negative": [1, 1, 1]}, "not negative"),
        ("sdp-point-classified", "proof.more", {}, "no question"),
    ],
)
def test_malformed_parts(name, path, value, reason):
    assert reason in rejection(changed(name, path, value))


@every_example
def test_nothing_in_a_certificate_goes_unread(name):
    for path in places(FROZEN[name]):
        old = at(FROZEN[name], path)
        grown = [[*old, 0.5]] if type(old) is list else [old | {"more": 0}] if type(old) is dict else []
        for value in grown or [0.0, 1.0 if type(old) is bool else True]:
            assert accepted_claim(changed(name, path, value)) is None, (path, value)


@pytest.mark.parametrize("path", ["claim.objective", "problem.constant"])
def test_values_too_deep_or_long_to_print(path):
    deep = []
    for _ in range(5000):
        deep = [deep]
    assert "list" in rejection(changed("lp-optimal", path, deep))
    assert "list" in rejection(changed("lp-optimal", path, [10**5000]))
    assert "the claim's" in rejection(changed("lp-optimal", path, 10**5000))


@pytest.mark.parametrize("raised", [False, True])
def test_deep_functions(monkeypatch, raised):
    if raised:
        monkeypatch.setenv("EXACTOPT_MAX_NESTING", "100000")
    function = piece(0, 0)
    for _ in range(5000):
        function = {"max": [function]}
    with pytest.raises(Unreadable):
        verify.prove(kkt(function), "optimal", {"psd": [{}], "weights": [1]})


def test_running_out_of_memory_is_no_verdict(monkeypatch):
    def exhausted(*arguments, **options):
        raise MemoryError

    monkeypatch.setattr(fields, "vector", exhausted)
    with pytest.raises(Unreadable, match="memory"):
        exactcheck.check(FROZEN["lp-optimal"])
    monkeypatch.setattr(json, "loads", exhausted)
    with pytest.raises(Unreadable, match="memory"):
        exactcheck.load(ROOT / "certificates/examples/lp-optimal.json")


def test_a_wide_maximum_is_evaluated_a_bounded_number_of_times(monkeypatch):
    calls, fold = [], exactcheck.functions._fold
    monkeypatch.setattr(exactcheck.functions, "_fold", lambda *arguments: calls.append(1) or fold(*arguments))
    problem = question("subdifferential", function={"max": [piece(-k, k) for k in range(200)]}, point=[0])
    assert verify.prove(problem, "polytope", {"psd": [{}] * 200, "steps": []})["points"] == [[0]]
    assert len(calls) < 1000


def convex(order, witness):
    return qp(EMPTY, [0] * order), "enclosed", {"multipliers": [], "psd": witness}


OVERSIZED = {
    "order": ({"type": "eigenvalues", "order": 10**12, "matrix": EMPTY}, "enclosed", {}),
    "dimension": (hull([[]], []) | {"dimension": 10**12}, "inside", {}),
    "block": (sdp([10**6], EMPTY), "enclosed", {}),
    "diagonal block": (sdp([-(10**12)], EMPTY), "enclosed", {}),
    "whole matrix": ({"type": "sdp_point", "program": sdp([-20_000], EMPTY), "matrix": EMPTY}, "classified", {}),
    "number": (lp([LONG + "f" * 10**6], [FREE]), "enclosed", {}),
    "denominators": (hull([[f"1/{10**30 + k}" for k in range(3000)]], [0] * 3000), "inside", {}),
    "denominator": (hull([{"numerators": [1] * 300, "denominator": LONG}], [0] * 300), "inside", {}),
    "factor": convex(30, {"factor": {"indices": list(range(30)), "weight": 0, "rows": [[LONG]] + [[0]] * 29}}),
    "wide factor": convex(700, {"factor": {"indices": list(range(700)), "weight": 0, "rows": [[]] * 700}}),
    "square": convex(700, {"squares": [{"weight": 0, "vector": sparse(*[1] * 700)}]}),
}


@pytest.mark.parametrize("name", OVERSIZED)
def test_what_a_short_file_expands_to_is_limited(monkeypatch, name):
    monkeypatch.setenv("EXACTOPT_MAX_BYTES", str(10**7))
    with pytest.raises(Unreadable, match="EXACTOPT_MAX_"):
        verify.prove(*OVERSIZED[name])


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
