import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactopt
from semidefinite import unit
from support import EXAMPLES, accepted_claim, cli_json, document, mutated, run_cli

TRACE = {"C": np.diag([1, 1, 2]), "A": [np.eye(3)], "b": [2]}
ELLIPTOPE = {"C": np.zeros((3, 3)), "A": [unit(3, i, i) for i in range(3)], "b": [1, 1, 1]}


def subset(found, **expected):
    return {key: found[key] for key in expected} == expected


def test_extreme_matrices_and_a_direction_where_there_is_none():
    one = exactopt.inspect(TRACE, [[1, 1, 0], [1, 1, 0], [0, 0, 0]])
    assert one.matrix == {"rank": 1, "feasible": True, "extreme": True, "nondegenerate": True, "rank_inequality": True}
    two = exactopt.inspect(TRACE, np.diag([1, 1, 0]))
    assert subset(two.matrix, rank=2, extreme=False, rank_inequality=False)
    direction = np.array(two.directions["matrix"])
    assert direction.any() and direction.trace() == 0 and not direction[2].any()
    assert subset(exactopt.inspect(TRACE, np.eye(3)).matrix, rank=3, feasible=False, extreme=None)


def test_the_rank_inequality_is_not_sufficient():
    assert subset(
        exactopt.inspect(ELLIPTOPE, [[1, 1, 0], [1, 1, 0], [0, 0, 1]]).matrix,
        rank=2,
        extreme=False,
        rank_inequality=True,
    )
    spread = [[1, "-1/2", "-1/2"], ["-1/2", 1, "-1/2"], ["-1/2", "-1/2", 1]]
    assert subset(exactopt.inspect(ELLIPTOPE, spread).matrix, rank=2, extreme=True)


def test_a_degenerate_matrix():
    problem = {"C": np.eye(2), "A": [unit(2, 0, 0), unit(2, 1, 1)], "b": [1, 0]}
    assert subset(exactopt.inspect(problem, np.diag([1, 0])).matrix, extreme=True, nondegenerate=False)


@pytest.mark.parametrize(
    ("diagonal", "places", "expected"),
    [
        ([0, 1, 1], [(0, 0), (0, 1), (0, 2)], {"rank": 2, "kind": "regular", "nondegenerate": True}),
        ([0, 1, 1], [(0, 0), (0, 1)], {"rank": 2, "kind": "quasi-regular", "nondegenerate": True}),
        ([0, 1, 1], [(0, 0)], {"rank": 2, "kind": "irregular", "extreme": True}),
        ([0, 0, 1], [(0, 0), (1, 1)], {"rank": 1, "kind": "irregular", "nondegenerate": False}),
        ([0, 1, 1], [(0, 0), (1, 2)], {"extreme": False, "kind": None, "rank_inequality": True}),
        ([1, 1, 1], [(0, 0)], {"rank": 3, "extreme": False, "rank_inequality": False}),
    ],
)
def test_kinds_of_dual_points(diagonal, places, expected):
    problem = {"C": np.diag(diagonal), "A": [unit(3, *place) for place in places], "b": [0] * len(places)}
    result = exactopt.inspect(problem, y=[0] * len(places))
    assert subset(document(result)["claim"]["vector"], **expected)
    assert (result.directions["vector"] is None) == result.vector["extreme"]


def pair_of(x, v):
    return exactopt.inspect({"C": v, "A": [], "b": []}, x, [])


@pytest.mark.parametrize(
    ("x", "v", "expected"),
    [
        (
            np.diag([1, 0, 0]),
            np.diag([0, 1, 2]),
            {"P": 0, "B": 1, "N": 2, "strictly_complementary": True, "singular": False},
        ),
        (
            np.diag([1, 0, 0]),
            np.diag([0, 0, 2]),
            {"Z": 1, "complementary": True, "strictly_complementary": False, "singular": True},
        ),
        (np.diag([1, 1, 0]), np.diag([0, 1, 2]), {"P": 1, "complementary": False, "consistent": True, "regular": True}),
        (np.diag([1, 0]), np.ones((2, 2)), {"P": 2, "consistent": False, "regular": True}),
        (np.diag([1, 9]), [[25, 15], [15, 25]], {"P": 2, "consistent": True, "regular": False}),
    ],
)
def test_kinds_of_pairs(x, v, expected):
    assert subset(document(pair_of(x, v))["claim"]["pair"], **expected)


def test_a_redundant_equation_makes_no_point_degenerate():
    x = np.diag([2, 0, 0])
    once = exactopt.inspect(TRACE, x, [1])
    twice = exactopt.inspect(TRACE | {"A": [np.eye(3), np.zeros((3, 3)), np.eye(3) / 2], "b": [2, 0, 1]}, x, [1, 0, 0])
    assert (once.redundant_equations, document(twice)["claim"]["redundant_equations"]) == ([], [1, 2])
    assert twice.matrix == once.matrix and twice.matrix["nondegenerate"]
    assert twice.vector["nondegenerate"] == once.vector["nondegenerate"]
    degenerate = {"C": np.eye(2), "A": [unit(2, 0, 0), unit(2, 1, 1), np.eye(2)], "b": [1, 0, 1]}
    assert not exactopt.inspect(degenerate, np.diag([1, 0])).matrix["nondegenerate"]


@pytest.mark.parametrize(
    ("places", "primal", "dual"),
    [
        ([(0, 0), (1, 1)], True, True),
        ([(0, 0), (1, 1), (1, 1)], True, True),
        ([(0, 0)], True, False),
        ([(1, 1), (2, 2)], False, True),
        ([(1, 1), (0, 1)], False, True),
        ([(2, 2)], False, False),
    ],
)
@pytest.mark.parametrize("turn", [np.eye(3, dtype=int), np.array([[1, 2, 2], [2, 1, -2], [2, -2, 1]])], ids="IQ")
def test_nondegeneracy_of_a_pair(places, primal, dual, turn):
    """Before the turn, the three axes are P, B and N."""
    x, v, *matrices = (
        turn @ m @ turn.T for m in [np.diag([1, 1, 0]), np.diag([1, 0, 1]), *(unit(3, *p) for p in places)]
    )
    result = exactopt.inspect({"C": v, "A": matrices, "b": [np.vdot(a, x) for a in matrices]}, x, [0] * len(places))
    pair = document(result)["claim"]["pair"]
    assert subset(pair, P=1, primal_nondegenerate=primal, dual_nondegenerate=dual, nondegenerate=primal and dual)


def test_nondegeneracy_is_not_defined_for_a_singular_or_infeasible_pair():
    assert pair_of(np.diag([1, 0, 0]), np.diag([0, 0, 2])).pair["nondegenerate"] is None
    assert exactopt.inspect(TRACE, np.eye(3), [0]).pair["nondegenerate"] is None


def test_diagonal_blocks_follow_the_rules_of_linear_programs():
    problem = {"C": [np.array([1, 2, 4])], "A": [[np.array([1, 1, 1])]], "b": [1]}
    result = exactopt.inspect(problem, [[1, 0, 0]], [1])
    assert result.matrix["extreme"] and result.vector["kind"] == "regular" and result.pair["strictly_complementary"]


def test_a_float_point_gets_enclosures_and_a_numerical_rank():
    x = np.outer(*[np.array([1, 1, 1]) * np.sqrt(2 / 3)] * 2)
    result = exactopt.inspect(TRACE, x)
    assert document(result)["claim"]["status"] == "numerical" and result.matrix["numerical_rank"] == 1
    assert float(result.matrix["enclosures"][2][0]) == pytest.approx(2)
    with pytest.raises(exactopt.InputError, match="not positive semidefinite"):
        exactopt.inspect(TRACE, np.diag([3, 0, -1]))


@settings(max_examples=400)
@given(st.sampled_from([([1, 1, 0], 1), ([2, 0, 0], 1), ([1, 0, 1], 0)]), st.data())
def test_a_mutated_proof_or_claim_is_rejected_or_still_true(point, data):
    certificate = document(exactopt.inspect(TRACE, np.diag(point[0]), [point[1]]))
    assert accepted_claim(mutated(certificate, data, parts=("claim", "proof"))) in (None, accepted_claim(certificate))


def test_the_command(capsys, tmp_path):
    (tmp_path / "lp.sol").write_text("chairs 1\n")
    assert cli_json(capsys, "inspect", EXAMPLES / "workshop.lp", tmp_path / "lp.sol")["status"] == "not_extreme"
    (tmp_path / "sdp.json").write_text('{"x": [5, 0, 0, 0, 0, 0]}')
    arguments = ["inspect", EXAMPLES / "pentagon.dat-s", tmp_path / "sdp.json"]
    assert cli_json(capsys, *arguments)["vector"]["rank"] == 4
    assert "vector numerical rank: 4" in run_cli(capsys, *arguments, "--numerical")[1]
