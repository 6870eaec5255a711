import ast
import gzip
import json
import sys

import pytest

import exactcheck
import exactopt
from exactcheck import verify
from support import ROOT, bare_checker, document, rejection

FROZEN = sorted((ROOT / "certificates" / "examples").glob("*.json"))


@pytest.fixture
def optimal():
    return document(exactopt.linprog([-1, -1], [[2, 1], [1, 3]], [4, 7]))


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: path.name)
def test_frozen_certificates_still_check(path):
    claim = json.loads(path.read_text())["claim"]
    verdict = bare_checker(path)
    assert verdict["verified"] and verdict["status"] == claim["status"]


def test_there_is_a_frozen_certificate_for_every_rule():
    frozen = {(d["problem"]["type"], d["claim"]["status"]) for d in map(exactcheck.load, FROZEN)}
    assert frozen == {(name, status) for name in verify.DECODERS for status in verify.kind_named(name).rules}


def test_the_checker_uses_the_standard_library_and_no_float():
    for path in (ROOT / "certificates" / "exactcheck").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                modules = [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
                assert {module.split(".")[0] for module in modules} <= {*sys.stdlib_module_names, "exactcheck"}
            assert not (isinstance(node, ast.Constant) and isinstance(node.value, float))
            assert not (isinstance(node, ast.Name) and node.id == "float")


@pytest.mark.parametrize(
    ("key", "value", "reason"),
    [
        ("point", ["1", "7/3"], "row 'ub0' is above its upper bound 4 by 1/3"),
        ("point", ["-1/7", "0"], "column 'x0' is below its lower bound 0 by 1/7"),
        ("point", ["0", "0"], "duality gap of 3"),
        ("point", ["1"], "list of length 2"),
        ("point", [1.0, 2.0], "exact numbers"),
        ("point", [True, 2], "exact numbers"),
        ("point", ["-1/-1", "2"], "exact numbers"),
        ("point", ["1/0", "2"], "exact numbers"),
        ("point", ["١", "2"], "exact numbers"),
        ("point", {"numerators": [-1, -2], "denominator": -1}, "must be positive"),
        ("point", {"numerators": [0, 0], "denominator": 0}, "must be positive"),
        ("multipliers", ["2/5", "-1/5"], "row 'ub0' has no lower bound, but the multipliers put the weight 2/5"),
        ("multipliers", ["0", "0"], "column 'x0' has no upper bound"),
        ("extra", 1, "must be an object with the keys"),
    ],
)
def test_a_rejection_names_the_place_and_the_violation(optimal, key, value, reason):
    optimal["proof"][key] = value
    assert reason in rejection(optimal)


@pytest.mark.parametrize("indices", [[0, 0], [1, 0], [0, -1], [0, 2], [False, 1]])
def test_indices_must_increase(optimal, indices):
    optimal["problem"]["rows"][0]["coefficients"]["indices"] = indices
    assert "increasing indices" in rejection(optimal)


@pytest.mark.parametrize(("key", "value"), [("objective", "-4"), ("lower", None), ("upper", "0"), ("status", "great")])
def test_no_claim_is_taken_on_trust(optimal, key, value):
    optimal["claim"][key] = value
    assert key in rejection(optimal)


@pytest.mark.parametrize("version", [2, "1", True, 1.0])
def test_other_versions_are_refused(optimal, version):
    assert "version" in rejection(optimal | {"version": version})


def test_a_ray_needs_a_feasible_point():
    certificate = document(exactopt.linprog([-1, 0], [[0, 1]], [1]))
    certificate["problem"]["rows"][0]["upper"] = "-1"
    assert "row 'ub0' is above" in rejection(certificate)


def test_zero_multipliers_prove_no_contradiction():
    certificate = document(exactopt.linprog([1], [[1]], [-1]))
    certificate["proof"]["multipliers"] = ["0"]
    assert "no contradiction" in rejection(certificate)


def test_long_numbers_survive_a_file(tmp_path):
    result = exactopt.linprog([-1], [[3**20000]], [7**9000])
    result.certificate.save(tmp_path / "long.json.gz")
    assert exactcheck.check(exactcheck.load(tmp_path / "long.json.gz"))["objective"] == result.objective
    assert len(bare_checker(tmp_path / "long.json.gz")["objective"]) > 17000


@pytest.mark.parametrize(
    "content", [b'{"a": 1, "a": 2}', b"{", b"\xff\xff", b"[" * 10**5, gzip.compress(b"{}")[:-4]], ids=range(5)
)
def test_unreadable_files(tmp_path, content):
    (tmp_path / "bad.json").write_bytes(content)
    with pytest.raises(exactcheck.Unreadable):
        exactcheck.load(tmp_path / "bad.json")
