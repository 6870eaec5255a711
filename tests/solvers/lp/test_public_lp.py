import gzip
import re
from fractions import Fraction

import highspy
import numpy as np
import pytest
import scipy.sparse

import exactopt
from support import bare_checker, public_cases

CASES = public_cases("netlib") + public_cases("netlib-infeasible")


@pytest.mark.parametrize(("path", "row"), CASES)
def test_listed_answer_with_a_certificate_that_the_bare_checker_accepts(tmp_path, path, row):
    result = exactopt.solve(path)
    assert result.status == row["status"]
    if row["objective"]:
        assert abs(result.objective / Fraction(row["objective"]) - 1) < Fraction(1, 10**28)
    result.certificate.save(tmp_path / "proof.json")
    assert bare_checker(tmp_path / "proof.json")["status"] == row["status"]


@pytest.mark.parametrize(("path", "row"), public_cases("netlib", lambda path, row: path.stat().st_size < 9_000))
def test_the_simplex_method_with_no_hint(path, row):
    assert abs(exactopt.solve(path, "simplex").objective / Fraction(row["objective"]) - 1) < Fraction(1, 10**28)


def floats(values, missing):
    return [missing if value is None else float(value) for value in values]


def highs_reading(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", 1e-12)
    highs.readModel(str(path))
    return highs


def assert_same(ours, theirs):
    """HiGHS drops free rows; both readers list columns in order of first appearance."""
    kept = [i for i, (lower, _, upper) in enumerate(ours.constraints) if (lower, upper) != (None, None)]
    values, rows, columns = zip(*((float(a), k, j) for k, i in enumerate(kept) for j, a in ours.matrix.rows[i].items()))
    shape, matrix = (theirs.num_row_, theirs.num_col_), theirs.a_matrix_
    expected = scipy.sparse.csc_array((matrix.value_, matrix.index_, matrix.start_), shape)
    assert abs(scipy.sparse.csc_array((values, (rows, columns)), shape) - expected).max() < 1e-11
    for mine, other in [
        (floats([ours.constant, *ours.cost], None), [theirs.offset_, *theirs.col_cost_]),
        (floats(ours.lower, -np.inf) + floats(ours.upper, np.inf), theirs.col_lower_ + theirs.col_upper_),
        (floats([ours.row_lower[i] for i in kept], -np.inf), theirs.row_lower_),
        (floats([ours.row_upper[i] for i in kept], np.inf), theirs.row_upper_),
    ]:
        np.testing.assert_allclose(mine, other, rtol=1e-13, atol=1e-13)


@pytest.mark.parametrize(("path", "row"), CASES)
def test_both_readers_agree_with_highs(tmp_path, path, row):
    ours, lines = exactopt.read(path), gzip.decompress(path.read_bytes()).decode().splitlines()
    # HiGHS merges the alternative bound sets of a file, where MPS means the first alone.
    ignored = re.findall(r"'(\w+)' is ignored", " ".join(ours.notes))
    (tmp_path / "a.mps").write_text("\n".join(line for line in lines if line[4:12].strip() not in ignored) + "\n")
    highs = highs_reading(tmp_path / "a.mps")
    model = highs.getLp()
    assert_same(ours, model)
    # Names such as 1 or ...100 are fine in MPS, but are numbers in the LP format.
    model.col_names_ = [f"x{j}" for j in range(model.num_col_)]
    model.row_names_ = [f"r{i}" for i in range(model.num_row_)]
    highs.passModel(model)
    highs.writeModel(str(tmp_path / "a.lp"))
    assert_same(exactopt.read(tmp_path / "a.lp"), highs_reading(tmp_path / "a.lp").getLp())


# The others take from ten seconds to minutes, and are left to the benchmark.
SLOW = re.compile(r"dbic1|world|lpl1|gen[24]|ken-18|delsarte-200")


@pytest.mark.parametrize(("path", "row"), public_cases("hard-lp", lambda path, row: not SLOW.match(path.name)))
def test_hard_and_large_files(path, row):
    result = exactopt.solve(path)
    assert result.verified and result.status == (row["status"] or "optimal")
    if listed := row["objective"]:
        digits = 8 if re.fullmatch(r"[0-9.]{10}e.*", listed) else 28
        assert abs(result.objective / Fraction(listed) - 1) < Fraction(1, 10**digits)
