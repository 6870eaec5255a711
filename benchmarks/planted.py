"""Seeded semidefinite programs whose answers are known: rational optima, hidden chains, and slight infeasibility."""

import argparse
import time
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpz_mat

import exactopt
from measure import print_header, print_row

Problem = dict[str, Any]


def _symmetric(rng: Any, order: int) -> Any:
    lower = np.tril(rng.integers(-3, 4, (order, order)))
    return (lower + np.tril(lower, -1).T).astype(object)


def _change_of_basis(rng: Any, order: int) -> Any:
    """A dense integer matrix of determinant ±1."""
    lower, upper = (np.tril(rng.integers(-1, 2, (order, order)), -1) + np.eye(order, dtype=int) for _ in range(2))
    return (lower @ upper.T)[rng.permutation(order)].astype(object)


def _hidden(rng: Any, matrices: list[Any], sides: list[Any]) -> Problem:
    order, mixing = len(matrices[0]), _change_of_basis(rng, len(sides))
    basis = _change_of_basis(rng, order)
    turned = np.array([basis.T @ matrix @ basis for matrix in matrices])
    return {"C": np.eye(order, dtype=int), "A": list(np.tensordot(mixing, turned, 1)), "b": list(mixing @ sides)}


def rational_optimum(order: int, count: int, seed: int) -> tuple[Problem, Fraction]:
    """With `count` dense constraints, and an optimal matrix of a third of the rank. Also gives the optimum."""
    rng = np.random.default_rng([order, count, seed])
    root = rng.integers(-2, 3, (order, order // 3))
    # A reduced basis of the kernel keeps the slack's entries small.
    lattice = fmpz_mat([[int(i == j) for j in range(order)] + (10**6 * root[i]).tolist() for i in range(order)]).lll()
    null = np.array([[int(entry) for entry in row[:order]] for row in lattice.tolist() if not any(row[order:])])
    weights = np.array([Fraction(int(rng.integers(1, 9)), int(rng.integers(1, 8))) for _ in range(order // 3)])
    x, matrices = (root * weights) @ root.T, [_symmetric(rng, order) for _ in range(count)]
    cost = null.T @ null + np.tensordot(rng.integers(-3, 4, count), np.array(matrices, dtype=int), 1)
    whole = (x * 420).astype(int)
    sides = [Fraction(int((matrix.astype(int) * whole).sum()), 420) for matrix in matrices]
    return {"C": cost, "A": [matrix.astype(int) for matrix in matrices], "b": sides}, (cost * x).sum()


def hidden_chain(order: int, depth: int, seed: int) -> Problem:
    """Infeasible, by `depth` steps and then a contradiction, with as many further constraints as its order."""
    rng = np.random.default_rng([order, depth, seed])
    size, matrices = max(1, order // (depth + 2)), []
    for step in range(depth + 1):
        matrix, start = _symmetric(rng, order), step * size
        matrix[start:, start:] = 0
        matrix[start : start + size, start : start + size] = np.eye(size, dtype=int)
        # This entry keeps the step from being PSD before the face of the one before is known.
        if step:
            matrix[start - 1, -1] = matrix[-1, start - 1] = 1
        matrices.append(matrix)
    sides = [0] * depth + [-1]
    for _ in range(order):
        matrix, free = _symmetric(rng, order), (depth + 1) * size
        matrix[-1, -1] -= matrix[free:, free:].trace()
        matrices.append(matrix)
        sides.append(int(rng.integers(-3, 4)))
    return _hidden(rng, matrices, sides)


def slightly_infeasible(order: int, miss: Fraction, seed: int) -> Problem:
    """X₁₁ = X₂₂ = 1 and X₁₂ = 1 + miss, among constraints that a definite matrix meets elsewhere."""
    rng = np.random.default_rng([order, seed])
    matrices = [np.zeros((order, order), dtype=object) for _ in range(3)]
    matrices[0][0, 0] = matrices[1][1, 1] = matrices[2][0, 1] = matrices[2][1, 0] = 1
    near = np.eye(order, dtype=int) + matrices[2]
    others = [_symmetric(rng, order) for _ in range(order - 2)]
    return _hidden(rng, matrices + others, [1, 1, 2 + 2 * miss, *((matrix * near).sum() for matrix in others)])


def groups(seeds: range) -> Iterator[tuple[str, list[tuple[Problem, str, Fraction | None]]]]:
    for order, count in ((12, 30), (30, 120), (45, 100), (60, 350)):
        planted = (rational_optimum(order, count, seed) for seed in seeds)
        yield f"optimum, n = {order}, m = {count}", [(problem, "optimal", value) for problem, value in planted]
    for order in (6, 10, 16):
        for depth in (1, 2, 3):
            yield f"chain of {depth}, n = {order}", [(hidden_chain(order, depth, s), "infeasible", None) for s in seeds]
    for order in (2, 6, 12):
        problems = (slightly_infeasible(order, Fraction(1, 10**30), seed) for seed in seeds)
        yield f"infeasible by 1e-30, n = {order}", [(problem, "infeasible", None) for problem in problems]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="?", default="", help="only the groups whose names hold this")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--timeout", type=float, default=120)
    arguments = parser.parse_args()
    print_header("problems", "right", "longest s")
    for name, cases in groups(range(arguments.seeds)):
        if arguments.words in name:
            right, longest = 0, 0.0
            for problem, status, value in cases:
                started = time.perf_counter()
                result = exactopt.solve(problem, time_limit=arguments.timeout)
                longest = max(longest, time.perf_counter() - started)
                right += (result.status, result.objective) == (status, value)
            print_row(name, f"{right} of {len(cases)}", longest)


if __name__ == "__main__":
    main()
