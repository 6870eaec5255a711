from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given

import exactopt
from exactopt import convex
from exactopt.solvers import cycling
from programs import brute_force, make_program, small_programs
from support import EXAMPLES, cli_json, document, run_cli


def canonical(cost, rows):
    return make_program(cost, [(row[-1], row[:-1], row[-1]) for row in rows], [(0, None)] * len(cost), maximize=True)


def numbers(text):
    return [list(map(Fraction, line.split())) for line in text.split(";")]


def tables(result):
    """Each tableau as its basic values and rows, then its value and Δ."""
    return [
        [*([value, *row] for value, row in zip(t["values"], t["rows"])), [t["value"], *t["delta"]]]
        for t in (step["tableau"] for step in result.trace)
    ]


def test_example_17_1():
    result = exactopt.solve(canonical([2, 1, 1, -1], [[1, -1, 1, 0, 1], [2, 1, 0, 1, 3]]), "tableau", trace=True)
    assert [step["point"] for step in result.trace] == [[0, 0, 1, 3], [0, 3, 4, 0]] and result.objective == 7
    assert tables(result) == [
        numbers("1 1 -1 1 0; 3 2 1 0 1; -2 -3 -3 0 0"),
        numbers("4 3 0 1 1; 3 2 1 0 1; 7 3 0 0 3"),
    ]


def test_example_18_1_tableau_by_tableau():
    result = exactopt.solve(canonical([1, 2, 3, -4], [[1, 1, -1, 1, 2], [1, 14, 10, -10, 24]]), "tableau", trace=True)
    assert tables(result) == [
        numbers("2 1 1 -1 1 1 0; 24 1 14 10 -10 0 1; -26 -2 -15 -9 9 0 0"),
        numbers("2/7 13/14 0 -12/7 12/7 1 -1/14; 12/7 1/14 1 5/7 -5/7 0 1/14; -2/7 -13/14 0 12/7 -12/7 0 15/14"),
        numbers("1/6 13/24 0 -1 1 7/12 -1/24; 11/6 11/24 1 0 0 5/12 1/24; 0 0 0 0 0 1 1"),
        numbers("1/6 13/24 0 -1 1; 11/6 11/24 1 0 0; 3 -9/4 0 1 0"),
        numbers("4/13 1 0 -24/13 24/13; 22/13 0 1 11/13 -11/13; 48/13 0 0 -41/13 54/13"),
        numbers("4 1 24/11 0 0; 2 0 13/11 1 -1; 10 0 41/11 0 1"),
    ]
    assert [step["objective"] for step in result.trace] == numbers("-26 -2/7 0 3 48/13 10")[0]
    assert result.x == [4, 0, 2, 0]


def test_example_18_1_from_a_given_vertex_has_no_first_phase():
    program = canonical([1, 2, 3, -4], [[1, 1, -1, 1, 2], [1, 14, 10, -10, 24]])
    result = exactopt.solve(program, "tableau", trace=True, start=[0, "11/6", 0, "1/6"])
    assert [(step["phase"], step["objective"]) for step in result.trace] == [(2, 3), (2, Fraction(48, 13)), (2, 10)]
    assert len(exactopt.solve(program, "tableau", trace=True, start={"x0": 4, "x2": 2}).trace) == 1
    for start, cause in (([2, "11/12", 1, "1/12"], "not a vertex"), ([1, 1, 1, 1], "not feasible"), ([4, 0], "start")):
        with pytest.raises(exactopt.InputError, match=cause):
            exactopt.solve(program, "tableau", start=start)
    with pytest.raises(exactopt.InputError, match="a start applies"):
        exactopt.solve(program, start=[4, 0, 2, 0])


@given(small_programs())
def test_any_vertex_in_the_problems_own_columns_is_a_start(program):
    other_end = exactopt.solve(replace(program, maximize=not program.maximize), "simplex")
    if other_end.x is not None and (vertex := convex.to_vertex(program, other_end.x)).status == "vertex":
        result = exactopt.solve(program, "tableau", trace=True, start=vertex.x)
        assert (result.status, result.objective) == brute_force(program)
        assert result.trace[0]["point"] == vertex.x and {step["phase"] for step in result.trace} == {2}


def test_the_command_reads_the_vertex_from_a_solution_file(capsys, tmp_path):
    (tmp_path / "start.sol").write_text("shelves 20\n")
    options = ["--method", "tableau", "--start", tmp_path / "start.sol", "--trace"]
    steps = cli_json(capsys, "solve", EXAMPLES / "workshop.lp", *options)["trace"]
    assert sorted(steps[0]["point"]) == ["0", "0", "20"]


def test_beales_example_cycles_without_the_guard_and_ends_with_it(monkeypatch):
    rows = [["1/4", -60, "-1/25", 9, 1, 0, 0, 0], ["1/2", -90, "-1/50", 3, 0, 1, 0, 0], [0, 0, 1, 0, 0, 0, 1, 1]]
    beale = canonical(["3/4", -150, "1/50", -6, 0, 0, 0], rows)
    result = exactopt.solve(beale, "tableau", trace=True)
    assert result.objective == Fraction(1, 20)
    assert set(result.trace[6]["tableau"]["basis"]) == set(result.trace[0]["tableau"]["basis"])
    monkeypatch.setattr(cycling.CycleGuard, "record", lambda *_: None)
    assert exactopt.solve(beale, "tableau", time_limit=0.2).status != "optimal"


def test_redundant_rows_leave_the_tableau():
    result = exactopt.solve(canonical([1, 2], [[1, 1, 2], [2, 2, 4], [-3, -3, -6]]), "tableau", trace=True)
    assert (result.objective, len(result.trace[-1]["tableau"]["rows"])) == (4, 1)


@given(small_programs())
def test_agreement_with_enumeration(program):
    result = exactopt.solve(program, "tableau")
    assert (result.status, result.objective) == brute_force(program)
    document(result)


def test_text_and_latex(capsys):
    arguments = ["solve", EXAMPLES / "workshop.lp", "--method", "tableau", "--trace"]
    text, latex = run_cli(capsys, *arguments)[1], run_cli(capsys, *arguments, "--latex")[1]
    assert "phase 1" in text and "phase 2: done" in text and "91090/37" in text
    assert r"\frac{91090}{37}" in latex and r"\mbox{wood\_slack}" in latex
    assert latex.count(r"\begin{array}") == text.count("Δ")
