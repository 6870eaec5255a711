import json

import pytest

from certificate_parts import FROZEN
from support import ROOT, run_cli
from vipr_rules import proved_by

STORED = ROOT / "certificates" / "examples"


def test_a_stored_certificate_is_converted(capsys, tmp_path):
    assert run_cli(capsys, "export", STORED / "milp-infeasible.json", "--vipr", tmp_path / "a.vipr")[0] == 0
    assert proved_by((tmp_path / "a.vipr").read_text()) == "infeasible"


def test_both_formats_are_written_at_once(capsys, tmp_path):
    outputs = ["--coq", tmp_path / "a.v", "--vipr", tmp_path / "a.vipr"]
    assert run_cli(capsys, "export", STORED / "milp-infeasible.json", *outputs) == (0, "", "")
    assert "infeasible (optimise Stated.the_problem)" in (tmp_path / "a.v").read_text("utf-8")
    assert proved_by((tmp_path / "a.vipr").read_text()) == "infeasible"


def test_a_format_must_be_chosen(capsys):
    code, _, error = run_cli(capsys, "export", STORED / "lp-optimal.json")
    assert (code, error.count("\n")) == (2, 1) and "--coq" in error


@pytest.mark.parametrize(
    ("name", "flags", "kind"),
    [
        ("qp-optimal", ["coq", "vipr"], "qp, optimal"),
        ("milp-unbounded", ["vipr"], "milp, unbounded"),
        ("hull-inside", ["coq"], "hull, inside"),
    ],
)
def test_a_kind_that_is_not_covered_is_named(capsys, tmp_path, name, flags, kind):
    outputs = [f"--{flag}={tmp_path / flag}" for flag in flags]
    code, _, error = run_cli(capsys, "export", STORED / f"{name}.json", *outputs)
    assert code == 2 and kind in error and list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "output", "note"), [("lp-infeasible-irreducible", "a.v", "irreducible"), ("lp-optimal", "a-b.v", "rename")]
)
def test_what_coq_will_not_do_is_noted(capsys, tmp_path, name, output, note):
    code, _, error = run_cli(capsys, "export", STORED / f"{name}.json", "--coq", tmp_path / output)
    assert code == 0 and note in error and (tmp_path / output).exists()


@pytest.mark.parametrize(("text", "expected"), [("{", 2), (None, 1)])
def test_a_bad_certificate_is_not_converted(capsys, tmp_path, text, expected):
    false = FROZEN["lp-optimal"] | {"claim": FROZEN["lp-optimal"]["claim"] | {"objective": "12345"}}
    (tmp_path / "a.json").write_text(text or json.dumps(false))
    code, _, error = run_cli(capsys, "export", tmp_path / "a.json", "--vipr", tmp_path / "a.vipr")
    assert (code, error.count("\n")) == (expected, 1) and not (tmp_path / "a.vipr").exists()


def test_the_certificate_is_not_overwritten(capsys, tmp_path):
    (path := tmp_path / "a.json").write_text(text := json.dumps(FROZEN["lp-optimal"]))
    assert run_cli(capsys, "export", path, "--vipr", path)[0] == 2 and path.read_text() == text


def test_an_empty_name_is_called_so(capsys):
    code, _, error = run_cli(capsys, "export", STORED / "lp-optimal.json", "--coq", "")
    assert (code, error.count("\n")) == (2, 1) and "name is empty" in error
