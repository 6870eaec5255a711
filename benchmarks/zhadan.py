"""How often Zhadan's methods prove a gap of 1e-6 unaided, on seeded random problems or on the files of a folder."""

import argparse
import re
import statistics
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

import exactopt
from measure import print_header, print_row

METHODS = ("dual-simplex", "primal-newton", "barrier-projection", "primal-dual-newton")


def random_problem(seed: int, triangular: bool) -> dict[str, Any]:
    """Strictly feasible on both sides, of order 3 to 8, with n(n + 1)/2 − m a triangular number or not."""
    rng = np.random.default_rng([seed, triangular])
    order = int(rng.integers(3, 9))
    triangles = [k * (k + 1) // 2 for k in range(order + 1)]
    count = rng.choice([m for m in range(2, triangles[-1]) if (triangles[-1] - m in triangles) == triangular])
    matrices = [m + m.T for m in rng.integers(-4, 5, (count, order, order))]
    x, slack = (root @ root.T + np.eye(order, dtype=int) for root in rng.integers(-2, 3, (2, order, order)))
    cost = slack + sum(int(weight) * matrix for weight, matrix in zip(rng.integers(-2, 3, count), matrices))
    return {"C": cost, "A": matrices, "b": [int(np.vdot(matrix, x)) for matrix in matrices]}


def report(label: str, problems: list[Any], method: str, limit: float) -> None:
    steps, causes = [], Counter[str]()
    for problem in problems:
        result = exactopt.solve(problem, method, limit, trace=True, fallback=False)
        if result.status in ("optimal", "enclosed") and not result.notes:
            steps.append(result.trace[-1].get("iteration", len(result.trace) - 1))
        else:
            causes[re.sub(r".*: |[,;].*", "", result.notes[-1] if result.notes else result.status)] += 1
    counts = f"{statistics.median(steps):.0f} ({max(steps)})" if steps else ""
    print_row(
        method,
        label,
        f"{len(steps)} of {len(problems)}",
        counts,
        "; ".join(f"{c} ({n})" for c, n in causes.most_common()),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, help="SDPA files, of which those of total order at most 50 are used")
    parser.add_argument("--count", type=int, default=50, help="random problems of each kind")
    parser.add_argument("--methods", nargs="+", default=METHODS)
    parser.add_argument("--time-limit", type=float, default=20)
    arguments = parser.parse_args()
    if arguments.folder:
        problems = (
            exactopt.read(path) for path in sorted(arguments.folder.glob("*.dat-s*")) if path.stat().st_size < 15_000
        )
        groups = {"small files": [problem for problem in problems if sum(map(abs, problem.blocks.orders)) <= 50]}
    else:
        kinds = {"n△ − m triangular": True, "other m": False}
        groups = {
            label: [random_problem(seed, kind) for seed in range(arguments.count)] for label, kind in kinds.items()
        }
    print_header("method", "problems", "finished", "median (most) steps", "why the others stopped")
    for method in arguments.methods:
        for label, group in groups.items():
            report(label, group, method, arguments.time_limit)


if __name__ == "__main__":
    main()
