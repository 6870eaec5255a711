"""Lowering CVXPY models of 100,000 and 1,000,000 nonzeros, beside CVXPY's own get_problem_data."""

import statistics
import time
from collections.abc import Callable

import cvxpy as cp
import numpy as np
import scipy.sparse

import exactopt
from measure import print_header, print_row

SIZES = (100_000, 1_000_000)


def sparse_lp(nonzeros: int, digits: int | None = None) -> cp.Problem:
    generator, height, width = np.random.default_rng(0), nonzeros // 50, nonzeros // 20
    matrix = scipy.sparse.random_array((height, width), density=20 / height, format="csr", rng=generator)
    cost, x = generator.random(width), cp.Variable(width, nonneg=True)
    if digits:
        matrix.data, cost = matrix.data.round(digits), cost.round(digits)
    return cp.Problem(cp.Maximize(cost @ x), [matrix @ x <= 1])


def dense_regression(nonzeros: int) -> cp.Problem:
    generator, x = np.random.default_rng(0), cp.Variable(100)
    matrix, observed = generator.normal(size=(nonzeros // 100, 100)), generator.normal(size=nonzeros // 100)
    return cp.Problem(cp.Minimize(cp.sum_squares(matrix @ x - observed) + cp.norm1(x)))


def assignment(nonzeros: int) -> cp.Problem:
    order = round((nonzeros / 2) ** 0.5)
    cost, plan = np.random.default_rng(0).integers(1, 100, (order, order)), cp.Variable((order, order), nonneg=True)
    sums = [cp.sum(plan, axis=0) == 1, cp.sum(plan, axis=1) == 1]
    return cp.Problem(cp.Minimize(cp.sum(cp.multiply(cost, plan))), sums)


def row_by_row(nonzeros: int) -> cp.Problem:
    generator, count = np.random.default_rng(0), nonzeros // 200
    x = cp.Variable(count + 200)
    return cp.Problem(cp.Maximize(cp.sum(x)), [generator.random(200) @ x[k : k + 200] <= 1 for k in range(count)])


MODELS: dict[str, Callable[[int], cp.Problem]] = {
    "sparse LP, 2 decimals": lambda nonzeros: sparse_lp(nonzeros, 2),
    "sparse LP, full doubles": sparse_lp,
    "dense lasso, full doubles": dense_regression,
    "assignment": assignment,
    "a constraint for each row": row_by_row,
}


def seconds(make: Callable[[int], cp.Problem], size: int, work: Callable[[cp.Problem], object]) -> float:
    """The median of five runs, each on a new model, since CVXPY keeps its reduction."""
    times = []
    for _ in range(5):
        model, started = make(size), time.perf_counter()
        work(model)
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def main() -> None:
    print_header("model", "exactopt s", "CVXPY s", "ratio", "ten times the size, s", "growth")
    for name, make in MODELS.items():
        ours, larger = (seconds(make, size, exactopt.as_problem) for size in SIZES)
        theirs = seconds(make, SIZES[0], lambda model: model.get_problem_data(cp.CLARABEL))
        print_row(name, f"{ours:.3f}", f"{theirs:.3f}", f"{ours / theirs:.1f}", f"{larger:.2f}", f"{larger / ours:.1f}")


if __name__ == "__main__":
    main()
