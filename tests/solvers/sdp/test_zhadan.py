from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

import exactopt
from exactopt.linalg.multiprecision import precision
from exactopt.solvers.sdp import multiprecision as mp
from exactopt.solvers.sdp.floats import FloatProblem
from exactopt.solvers.sdp.zhadan import attempts, barrier_projection, dual_simplex, primal_dual_newton, primal_newton
from exactopt.solvers.sdp.zhadan.setting import Dense
from semidefinite import lovasz, strictly_feasible, unit
from support import EXAMPLES, cli_json, document


def floats_of(problem):
    return FloatProblem(exactopt.as_problem(problem))


@pytest.mark.parametrize(
    ("method", "rate"),
    [("primal-newton", 0.95), ("dual-simplex", 0.8), ("barrier-projection", 0.5), ("primal-dual-newton", 0.5)],
)
def test_a_gap_of_1e_6_is_proved_unaided(method, rate):
    sizes = [(3, 3), (3, 5), (4, 4), (4, 7), (5, 5), (5, 9), (6, 11), (6, 15), (7, 18), (8, 21)]
    results = [
        exactopt.solve_sdp(**strictly_feasible(k, *size), method=method, gap="1e-6") for k, size in enumerate(sizes)
    ]
    assert all(result.upper - result.lower <= Fraction(1, 10**6) and result.method == method for result in results)
    assert sum(result.fallback is None for result in results) >= rate * len(results)


@pytest.mark.parametrize("seed", range(5))
def test_the_interior_start_is_rough(seed):
    assert attempts.rough_start(floats_of(strictly_feasible(seed, 5, 7)))[0].gap >= 1e-2


def test_each_dual_simplex_step_gains_minus_alpha_eta_and_ends_at_an_extreme_point(monkeypatch):
    seen, options = set(), dual_simplex._options

    def checked_options(point, hard):
        null = point.basis[:, ~point.positive]
        assert np.linalg.matrix_rank((point.dense.a @ null).reshape(len(point.u), -1), tol=1e-10) == len(point.u)
        assert point.theta.min() > -1e-9
        return options(point, hard)

    monkeypatch.setattr(dual_simplex, "_options", checked_options)
    for seed, size in enumerate([(4, 4), (4, 6), (5, 8), (5, 11), (6, 10), (6, 14)]):
        steps = exactopt.solve_sdp(
            **strictly_feasible(seed, *size), method="dual-simplex", trace=True, fallback=False
        ).trace
        for step, following in pairwise(steps):
            assert step["eigenvalue"] < 0 < step["step"]
            assert step["gain"] == pytest.approx(-step["step"] * step["eigenvalue"], rel=1e-3, abs=1e-7)
            assert following["objective"] >= step["objective"] + step["gain"] - 1e-7
            seen.add((step["point"], step["pivot"]))
    assert seen >= {("regular", "single"), ("quasi-regular", "single")} and "block" in {pivot for _, pivot in seen}


@pytest.mark.parametrize("seed", range(6))
def test_dual_simplex_finds_the_optimum_of_diagonal_data(seed):
    rng = np.random.default_rng(seed)
    matrix, cost = rng.integers(-4, 5, (3, 7)), rng.integers(1, 9, 7)
    sides = matrix @ rng.integers(0, 3, 7)
    result = exactopt.solve_sdp(np.diag(cost), list(map(np.diag, matrix)), sides, method="dual-simplex", fallback=False)
    assert result.objective == exactopt.linprog(cost, A_eq=matrix, b_eq=sides).objective


def test_dual_simplex_detects_unboundedness():
    result = exactopt.solve_sdp(np.eye(2), [np.eye(2), unit(2, 0, 1)], [1, 3], method="dual-simplex")
    assert (document(result)["claim"]["status"], result.fallback) == ("infeasible", None)


def test_the_jacobian_matches_finite_differences():
    problem, rng = exactopt.as_problem(strictly_feasible(0, 4, 5)), np.random.default_rng(0)
    with precision(300):
        data, root = mp.PreciseProblem(problem), rng.random((4, 4))
        x, step = [mp.symmetric(mp.arb_mat((root @ root.T).tolist()))], mp.arb(2) ** -100
        state = primal_newton.State(data, x, tau=0.7)
        for i, j in zip(*np.tril_indices(4)):
            direction = [mp.arb_mat(unit(4, i, j).tolist())]
            moved = primal_newton.State(data, mp.plus(x, step, direction), tau=0.7)
            quotient = [(moved.f[0] - state.f[0]) / step]
            assert primal_newton.log_norm(mp.plus(quotient, -1, state.jacobian_times(direction))) < -80


@pytest.mark.parametrize("tau", [1, "1/4"])
def test_newtons_residual_falls_quadratically_to_1e_50(tau):
    result = exactopt.solve_sdp(**strictly_feasible(1, 5, 6), method="primal-newton", gap="1e-60", tau=tau, trace=True)
    logs = [step["log10_residual"] for step in result.trace if step["log10_residual"] < -3]
    assert result.fallback is None and result.upper - result.lower <= Fraction(1, 10**60) and logs[-1] < -50
    assert all(after < max(1.6 * before, -60) for before, after in pairwise(logs))


def test_newton_from_the_users_start():
    problem = strictly_feasible(1, 5, 6)
    near = np.array(exactopt.solve_sdp(**problem).x, dtype=float)
    result = exactopt.solve_sdp(**problem, method="primal-newton", start=near, trace=True)
    assert result.fallback is None and result.trace[0]["log10_residual"] < -2


def test_the_residuals_of_the_constraints_decay_as_in_16():
    dense, x, tau = Dense(floats_of(strictly_feasible(0, 4, 5))), 3 * np.eye(4), 2.5
    for _ in range(5):
        before = dense.b - dense.rows @ x.ravel()
        x, _, step = barrier_projection.euler_step(dense, x, tau)
        np.testing.assert_allclose(dense.b - dense.rows @ x.ravel(), (1 - tau * step) * before, atol=1e-10)
        assert np.abs(before).max() > 1e-5


def test_system_63_is_square_and_keeps_the_block_structure():
    rng = np.random.default_rng(0)
    turn = np.linalg.qr(rng.random((5, 5)))[0]
    x, v = (turn @ np.diag(diagonal) @ turn.T for diagonal in ([1, 2, 3, 4, 0], [2, 1, 0, 0, 5]))
    matrices = strictly_feasible(0, 5, 5)["A"]
    dense = Dense(floats_of({"C": (v + v.T) / 2, "A": matrices, "b": [np.vdot(a, x) for a in matrices]}))
    pair = primal_dual_newton.Pair(dense, x, np.zeros(5))
    assert pair.sizes == {"P": 2, "B": 2, "N": 1, "Z": 0} and pair.is_usable()
    assert pair.system()[0].shape == (3 + 3 + 5, 3 + 3 + 5)
    dx, du = pair.direction()
    dx, dv = turn.T @ dx @ turn, -turn.T @ dense.combine(du) @ turn
    for zero in (dx[4], dx[:2, 2:], dv[2:4, 2:4], dense.rows @ (turn @ dx @ turn.T).ravel()):
        np.testing.assert_allclose(zero, 0, atol=1e-9)
    newton = np.diag([1, 2]) @ dv[:2, :2] + dx[:2, :2] @ np.diag([2, 1])
    np.testing.assert_allclose((newton + newton.T) / 2, -2 * np.eye(2), atol=1e-9)


def test_primal_dual_newton_lands_on_the_boundary_of_diagonal_data():
    problem = {"C": [np.array([1, 2, 4])], "A": [[np.array([1, 1, 1])]], "b": [1]}
    result = exactopt.solve(problem, "primal-dual-newton", trace=True)
    assert (result.objective, result.fallback) == (1, None)
    assert result.trace[0]["P"] == 3 and [result.trace[-1][name] for name in "PBN"] == [0, 1, 2]


def test_a_method_that_cannot_start_says_so_and_the_default_finishes(capsys, tmp_path):
    (tmp_path / "a.dat-s").write_text("1\n1\n-2\n1\n0 1 1 1 1\n0 1 2 2 -1\n1 1 1 1 1\n1 1 2 2 -1\n")
    arguments = ["solve", tmp_path / "a.dat-s", "--method", "barrier-projection"]
    answer = cli_json(capsys, *arguments)
    assert answer["objective"] == "1" and "no strictly feasible pair" in answer["fallback"]
    assert cli_json(capsys, *arguments, "--no-fallback", code=3)["status"] == "unknown"


@pytest.mark.parametrize("method", attempts.METHODS)
def test_every_method_traces_its_steps(capsys, method):
    answer = cli_json(capsys, "solve", EXAMPLES / "pentagon.dat-s", "--method", method, "--trace")
    assert Fraction(answer["lower"]) ** 2 < 5 < Fraction(answer["upper"]) ** 2
    assert float(answer["trace"][-1]["objective"]) == pytest.approx(5**0.5, abs=1e-4)


def test_options_for_other_methods_are_refused():
    with pytest.raises(exactopt.InputError, match="apply to the methods"):
        exactopt.solve_sdp(**lovasz(2, []), tau=2)
