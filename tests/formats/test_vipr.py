import shutil
import subprocess
from fractions import Fraction

import pytest
from hypothesis import assume, given

import exactopt
from exactopt.formats.vipr import vipr_text
from programs import small_programs
from support import EXAMPLES, public_cases, run_cli

SENSES = {"G": 1, "E": 0, "L": -1}


def derived_statement(text):
    """Replay the one derivation of an export: (sense, side, whether it is about the objective)."""
    words = iter(text.split())

    def after(keyword):
        while next(words) != keyword:
            pass
        return words

    def terms():
        return {int(next(words)): Fraction(next(words)) for _ in range(int(next(words)))}

    next(after("OBJ"))
    objective, count, _ = terms(), int(next(after("CON"))), next(words)
    constraints = [(next(words), SENSES[next(words)], Fraction(next(words)), terms()) for _ in range(count)]
    _, _, sense, side, left = (next(after("DER")), *(next(words) for _ in range(4)))
    after("lin")
    residual, proved = dict(objective if left == "OBJ" else {}), 0
    for index, weight in terms().items():
        _, own_sense, own_side, row = constraints[index]
        assert weight * own_sense * SENSES[sense] >= 0
        proved += weight * own_side
        for j, value in row.items():
            residual[j] = residual.get(j, 0) - weight * value
    assert not any(residual.values()) and proved == Fraction(side)
    return sense, proved, left == "OBJ"


@given(small_programs())
def test_the_export_derives_the_result(program):
    result = exactopt.solve(program)
    assume(result.status != "unbounded")
    sense, side, on_objective = derived_statement(
        "".join(vipr_text(program, result._witnesses["x"], result._witnesses["y"]))
    )
    if result.status == "optimal":
        assert (sense, side, on_objective) == ("L" if program.maximize else "G", result.objective, True)
    else:
        assert sense == "G" and side > 0 and not on_objective


def test_the_flag_writes_the_file(capsys, tmp_path):
    run_cli(capsys, "solve", EXAMPLES / "workshop.lp", "--vipr", tmp_path / "a.vipr")
    assert derived_statement((tmp_path / "a.vipr").read_text()) == ("L", Fraction(91090, 37), True)


def is_small(path, row):
    return path.stat().st_size < 20_000


@pytest.mark.skipif(not shutil.which("viprchk"), reason="viprchk is not on the PATH")
@pytest.mark.parametrize(
    ("path", "row"), public_cases("netlib", is_small) + public_cases("netlib-infeasible", is_small)
)
def test_viprchk_accepts_the_export(capsys, tmp_path, path, row):
    run_cli(capsys, "solve", path, "--vipr", tmp_path / "a.vipr")
    assert (
        "Successfully verified"
        in subprocess.run(["viprchk", tmp_path / "a.vipr"], capture_output=True, text=True).stdout
    )


def test_a_quadratic_program_is_not_exported_as_a_linear_one(capsys, tmp_path):
    code, _, err = run_cli(capsys, "solve", EXAMPLES / "portfolio.lp", "--vipr", tmp_path / "a.vipr")
    assert code == 0 and "was not written" in err and not (tmp_path / "a.vipr").exists()
