"""Input too deep, long or large: the checker must stop cleanly."""

import gzip
import json
import tracemalloc

import pytest

import exactcheck
from certificate_parts import (
    EMPTY,
    FREE,
    FROZEN,
    LONG,
    changed,
    hull,
    kkt,
    lp,
    piece,
    qp,
    question,
    sdp,
    sparse,
)
from exactcheck import Unreadable, limits, verify
from exactcheck.analysis import functions
from exactcheck.core.decoding import vectors
from exactopt.formats.files import write_text
from support import ROOT, rejection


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

    monkeypatch.setattr(vectors, "vector", exhausted)
    with pytest.raises(Unreadable, match="memory"):
        exactcheck.check(FROZEN["lp-optimal"])
    monkeypatch.setattr(json, "loads", exhausted)
    with pytest.raises(Unreadable, match="memory"):
        exactcheck.load(ROOT / "certificates/examples/lp-optimal.json")


def test_a_wide_maximum_is_evaluated_a_bounded_number_of_times(monkeypatch):
    calls, value = [], functions.value
    monkeypatch.setattr(functions, "value", lambda *arguments: calls.append(1) or value(*arguments))
    problem = question("subdifferential", function={"max": [piece(-k, k) for k in range(200)]}, point=[0])
    assert verify.prove(problem, "polytope", {"psd": [{}] * 200, "steps": []})["points"] == [[0]]
    assert 200 <= len(calls) < 1000


def convex(order, witness):
    return qp(EMPTY, [0] * order), "enclosed", {"multipliers": [], "psd": witness}


def long_chain(order):
    pairs = ({"indices": [i, i + 1], "values": [1, 3]} for i in range(order - 1))
    squares = [{"block": 0, "pivot": i, "weight": 1, "vector": pair} for i, pair in enumerate(pairs)]
    return (
        sdp([order], EMPTY),
        "infeasible",
        {"ray": {"values": [], "psd": [{}], "chain": [{"values": [], "squares": squares}]}},
    )


OVERSIZED = {
    "chain": long_chain(400),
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


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("order", [7000, -(3 * 10**7)])
def test_a_declared_block_costs_only_its_listed_entries(order):
    corner = {"indices": [0], "values": [1]}
    problem = sdp([order], corner) | {"form": "standard", "matrices": [corner], "vector": [2]}
    proof = {"matrix": {"values": corner | {"values": [2]}, "psd": [{}]}, "vector": {"values": [1], "psd": [{}]}}
    assert peak_bytes(lambda: verify.prove(problem, "optimal", proof)) < 10**5
    assert verify.prove(problem, "optimal", proof)["objective"] == 2
    proof["matrix"]["values"] = {"indices": [0, 10**7], "values": [2, -1]}
    with pytest.raises(exactcheck.Rejected, match="block 0 of the matrix"):
        verify.prove(problem, "optimal", proof)


@pytest.mark.parametrize(
    ("order", "status", "proof"),
    [(5000, "classified", {"matrix psd": {"psd": {}}}), (-(10**7), "numerical", {"matrix": [{}]})],
)
def test_a_short_certificate_about_a_large_point_is_rejected_cheaply(order, status, proof):
    problem = {"type": "sdp_point", "program": sdp([order], EMPTY), "matrix": EMPTY}
    claim = {"status": status, "enclosures": {"matrix": []}}
    certificate = FROZEN["sdp-point-numerical"] | {"problem": problem, "claim": claim, "proof": proof}
    assert peak_bytes(lambda: rejection(certificate)) < 10**7


def test_a_gzip_bomb_is_refused_at_its_start(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(b" " * 2**23) * 400)

    def refuse():
        with pytest.raises(Unreadable, match="EXACTOPT_MAX_EXPANSION"):
            exactcheck.load(tmp_path / "a.gz")

    assert peak_bytes(refuse) < 10**8


@pytest.mark.parametrize("pattern", ["0", "0, ", "1000000, "])
def test_our_own_packing_never_passes_the_limit_on_expansion(tmp_path, pattern):
    text = pattern * (2**23 // len(pattern))
    write_text(tmp_path / "a.gz", [text])
    assert len(text) / (tmp_path / "a.gz").stat().st_size < limits.limit("EXPANSION")
