"""Files that say more than their format does, or can mean two things."""

import highspy
import pulp
import pytest

import exactopt
from support import cases, cli_json, noted, read_text, run_cli, run_peer

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

# The maximum is 27, at bread = 4 and cake = 3.
BAKERY = "max: 3 bread + 5 cake{};\noven: bread + 2 cake <= 10;\nflour: bread <= 4;\n"
PULP = """*SENSE:Maximize
NAME
ROWS
 N  OBJ
 L  oven
COLUMNS
    bread     oven       1.000000000000{e}0
    bread     OBJ       {sign}3.000000000000{e}0
RHS
    RHS       oven       9.000000000000{e}0
ENDATA
"""
PULP_3, PULP_4 = PULP.format(e="e+0", sign=" "), PULP.format(e="e", sign="-")


@pytest.fixture
def solved(tmp_path):
    return lambda name, text, **options: exactopt.solve(read_text(tmp_path, name, text, **options))


def answer_of_highs(path):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    highs.writeSolution(str(path.with_suffix(".sol")), 0)
    return path.with_suffix(".sol")


@pytest.mark.parametrize("text", [PULP_3, PULP_4])
def test_a_maximum_of_either_pulp(solved, text):
    assert solved("a.mps", text).objective == 27


@pytest.mark.parametrize("sign", [1, -1])
def test_what_the_installed_pulp_writes(tmp_path, sign):
    model = pulp.LpProblem("bakery", pulp.LpMaximize if sign > 0 else pulp.LpMinimize)
    model += sign * 3 * model.add_variable("bread", 1, 9)
    model.writeMPS(str(tmp_path / "a.mps"))
    assert exactopt.solve(tmp_path / "a.mps").objective == sign * 27


def test_pulps_comment_over_numbers_of_neither_kind(solved):
    text = PULP.format(e="", sign=" ")
    with pytest.raises(exactopt.InputError, match=r"line 1: PuLP 4 negates.*--sense"):
        solved("a.mps", text)
    assert solved("a.mps", text, sense="max").objective == 27


def test_a_solver_that_skips_the_comment_is_not_blamed(tmp_path):
    (path := tmp_path / "a.mps").write_text(PULP_4)
    assert exactopt.audit(path, answer_of_highs(path)).verdict == "exact"
    path.write_text(PULP_3)
    report = exactopt.audit(path, answer_of_highs(path))
    assert report.verdict is None and noted(report, "other sense")
    assert exactopt.audit(path, answer_of_highs(path), sense="min").verdict == "exact"
    assert [exactopt.audit(path, x=[bread]).verdict for bread in (9, 5)] == ["exact", "wrong"]


@pytest.mark.parametrize("option", ["-wmps", "-wfmps"])
def test_a_maximum_and_its_constant_from_lp_solve(tmp_path, option):
    (tmp_path / "a.lp").write_text(BAKERY.format(" + 100"))
    run_peer("lp_solve", tmp_path / "a.lp", option, path := tmp_path / "a.mps")
    assert exactopt.solve(path).objective == 127


def test_other_solvers_on_the_files_of_lp_solve_and_glpk(tmp_path):
    (tmp_path / "a.lp").write_text("min: 3 x + 7;\nneed: x >= 1;\n")
    run_peer("lp_solve", tmp_path / "a.lp", "-wmps", path := tmp_path / "a.mps")
    assert exactopt.audit(path, answer_of_highs(path)).verdict == "exact"
    (tmp_path / "a.mod").write_text("var x >= 0; maximize gain: 3 * x; s.t. oven: x <= 9; end;\n")
    run_peer("glpsol", "--math", tmp_path / "a.mod", "--wfreemps", path)
    assert [exactopt.audit(path, x=[9], sense=sense).verdict for sense in (None, "max")] == [None, "exact"]


def test_a_sense_for_a_negated_objective_gets_a_note(solved):
    assert noted(solved("a.mps", PULP_4, sense="max"), "which is negated")
    assert not solved("a.mps", PULP_3, sense="max").notes


def test_the_constant_of_glpk(tmp_path):
    (tmp_path / "a.mod").write_text("var x >= 0; maximize gain: 3 * x - 100; s.t. oven: x <= 9; end;\n")
    run_peer("glpsol", "--math", tmp_path / "a.mod", "--check", "--wlp", path := tmp_path / "a.lp")
    run_peer("glpsol", "--lp", path, "-w", tmp_path / "a.sol")
    assert exactopt.solve(path).objective == -73 and exactopt.audit(path, tmp_path / "a.sol").verdict == "exact"
    assert exactopt.audit(path, objective=28).verdict == "wrong"
    with pytest.raises(exactopt.InputError, match="gives it one too"):
        read_text(tmp_path, "b.lp", path.read_text().replace("3 x", "3 x - 100"))


@cases(
    "name, text, least, most",
    {
        "LP": ("a.lp", "Minimize\n x + 1\nSubject To\n x <= 4\nEnd\n", "1", "5"),
        "lp_solve": ("a.lp", BAKERY.format(""), "0", "27"),
        "as PuLP 4 wrote it": ("a.mps", PULP_4, "-27", "0"),
        "OBJSENSE": ("a.mps", PULP_3.replace("*SENSE:Maximize", "OBJSENSE MAX"), "0", "27"),
        "SDPA": ("a.dat-s", "1\n1\n2\n3\n0 1 1 1 -1\n0 1 2 2 -4\n1 1 1 1 1\n1 1 2 2 -1\n", "-3", "12"),
        "a table": ("a.csv", ",X,Y,supply\nA,9,1,10\nB,1,9,15\ndemand,10,10,\n", "20", "180"),
    },
)
def test_a_sense_that_is_stated(capsys, tmp_path, name, text, least, most):
    (path := tmp_path / name).write_text(text)
    for sense, optimum in (("min", least), ("max", most)):
        options = ["--sense", sense]
        found = cli_json(capsys, "solve", path, *options, "--values", "--certificate", tmp_path / "a.json")
        assert found["objective"] == optimum
        assert run_cli(capsys, "check", tmp_path / "a.json", "--problem", path, *options)[0] == 0
        assert exactopt.audit(path, exactopt.solve(path, sense=sense), sense=sense).verdict == "exact"


def test_a_sense_is_for_files():
    with pytest.raises(exactopt.InputError, match="no path"):
        exactopt.solve({"c": [1]}, sense="max")


@cases(
    "text, cause",
    {
        "a half": ("max\n x + y\nst\n a: x/2 + y <= 4\nend\n", "line 4: 'x/2' may be .* with 'x'"),
        "a quotient": ("max\n x + y\nst\n a: x/y <= 4\nend\n", "'x/y' may be"),
        "an indexed half": ("max\n x(1)\nst\n a: x(1)/2 <= 4\nend\n", r"with 'x\(1\)'"),
        "brackets": ("max\n z\nst\n a: 2 (x + y) <= 4\nend\n", r"'\(x' opens a bracket"),
        "a square": ("min\n x² - x\nst\n a: x <= 4\nend\n", "'x²' may be"),
        "a function": ("max\n x + y\nst\n a: abs(x) + y <= 4\nend\n", r"'abs\(x\)' may be"),
        "a price": ("max\n €3x\nst\n a: x <= 4\nend\n", "'€3x' may be"),
        "thousands": ("max\n 1'200x\nst\n a: x <= 4\nend\n", "200x.* may be"),
        "a dash": ("max\n x + y\nst\n a: x–y <= 4\nend\n", "'x–y' may be"),
        "commas": ("max\n x + y\nst\n a: x + y <= 4\ngeneral\n x, y\nend\n", "line 6: 'x,' ends in a comma"),
        "commas with no spaces": ("max\n x + y\nst\n a: x + y <= 4\ngeneral\n x,y\nend\n", "'x,y' may be"),
        "a semicolon": ("max\n o: x + 5 y;\nst\n a: x + y <= 3\nend\n", "line 2: 'y;' ends in a semicolon"),
        "a half for lp_solve": ("max: x + y;\na: x/2 + y <= 4;\n", "line 2: 'x/2' may be"),
        "a square for lp_solve": ("min: x^2 - 2 x;\na: x <= 4;\n", r"'x\^2' may be"),
        "Gurobi's objectives": (
            "\\ LP format - for model browsing.\nMinimize multi-objectives\n",
            "several objectives",
        ),
        "FlatZinc": ("var 0..3: n;\nsolve minimize n;\n", "FlatZinc"),
    },
)
def test_a_slip_is_named(tmp_path, text, cause):
    with pytest.raises(exactopt.InputError, match=cause):
        read_text(tmp_path, "a.lp", text)


def test_odd_names_that_clash_with_nothing_are_names(tmp_path):
    text = "max\n x + x(1,2) + x[a/b] + y(f(1),2) + km/h + {}\nst\n x <= 1\nend\n"
    assert not read_text(tmp_path, "a.lp", text.format("z")).notes
    assert noted(read_text(tmp_path, "a.lp", text.format("lot/2")), "not as arithmetic: 'lot/2'$")


HEAD = "NAME\nROWS\n N cost\n G need\nCOLUMNS\n"
SQUARES = HEAD + " u cost -6 need 1\n v cost -6 need 1\nRHS\nQUADOBJ\n u u 4\n v v 4\n"


@cases(
    "name, text, optimum, place",
    {
        "an entry twice": (
            "a.mps",
            HEAD + " u cost 1 need 3\n u need 3\nRHS\n r need 12\nENDATA\n",
            4,
            "'u' in row 'need'",
        ),
        "both triangles": ("a.mps", SQUARES + " u v 2\n v u 2\nENDATA\n", -6, "'v' and 'u'"),
        "two Hessians": ("a.mps", SQUARES + "QMATRIX\n u u 4\nENDATA\n", -9, "in QMATRIX"),
        "a wide binary": ("a.lp", "max\n u\nst\n u <= 7\nbounds\n u <= 5\nbinary\n u\nend\n", 1, "wider bounds: 'u'"),
        "bin in lp_solve": ("a.lp", "max: u;\nu + v <= 7;\nu <= 0;\nbin u;\n", 1, "replace the bounds.*'u'"),
        "free in lp_solve": ("a.lp", "max: u;\nu + v <= 7;\nu <= 3;\nfree u;\n", 7, "replace the bounds.*'u'"),
    },
)
def test_where_solvers_differ_a_note_names_the_place(solved, name, text, optimum, place):
    result = solved(name, text)
    assert result.objective == optimum and noted(result, place)


def test_a_set_named_in_its_sections_line(solved):
    text = HEAD + " y cost 1 need 1\nRHS  SIDES\n SIDES need 5\nBOUNDS  B\n LO B y 2\nENDATA\n"
    assert solved("a.mps", text).objective == 5
    with pytest.raises(exactopt.InputError, match="headed 'OTHER', but its first set is 'SIDES'"):
        solved("a.mps", text.replace("RHS  SIDES", "RHS  OTHER"))


def test_a_product_without_a_star(solved):
    assert solved("a.lp", "min\n [ 2 a^2 + 2 b^2 + 2 a b ] / 2 - 3 a - 3 b\nst\n a + b <= 9\nend\n").objective == -3
