"""Darmakheev's method on seeded separable QPs with many columns and few rows, checking included."""

import argparse
import time
from typing import Any

import numpy as np
import scipy.sparse

import exactopt
from measure import print_header, print_row

KINDS = {
    "boxed, a quarter flat": {"curvatures": [0, 1, 2, 5], "upper": 3},
    "x ≥ 0, all curved": {"curvatures": range(1, 100), "upper": None},
    "x ≥ 0, half flat": {"curvatures": [0] * 9 + [*range(1, 10)], "upper": None},
}


def separable(seed: int, height: int, width: int, curvatures: Any, upper: int | None) -> dict[str, Any]:
    rng = np.random.default_rng([seed, height, width])
    diagonal, matrix = rng.choice(curvatures, width), rng.integers(-9, 10, (height, width))
    matrix[0] = rng.integers(1, 10, width)
    hessian = scipy.sparse.diags([diagonal], [0], dtype=int)
    sides = matrix @ rng.integers(0, 3, width)
    return {"P": hessian, "q": rng.integers(-99, 100, width), "A": matrix, "b": sides, "lb": 0, "ub": upper}


def seconds(problem: dict[str, Any], limit: float, **options: Any) -> float | str:
    started = time.perf_counter()
    result = exactopt.solve_qp(**problem, time_limit=limit, **options)
    return time.perf_counter() - started if result.status == "optimal" and not result.fallback else f"over {limit:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--columns", type=int, nargs="+", default=[1000, 3000, 10000])
    parser.add_argument("--rows", type=int, default=5)
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    print_header("problem", "columns", "reduced, s", "as published, s", "default method, s")
    for label, kind in KINDS.items():
        for width in arguments.columns:
            problem, limit = separable(0, arguments.rows, width, **kind), arguments.time_limit
            runs = ({"method": "reduced"}, {"method": "reduced", "as_published": True}, {})
            print_row(label, width, *(seconds(problem, limit, **options) for options in runs))


if __name__ == "__main__":
    main()
