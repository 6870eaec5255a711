"""Time and memory for reading, solving and checking generated problems, at one size and at ten times that."""

import json
import random
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from measure import measure, print_header, print_row


def _stock_rows(periods: int, rng: random.Random) -> Iterator[str]:
    yield "st"
    for t in range(periods):
        carried = f" + 0.98 stock{t - 1}" if t % 20 else ""
        yield f" d{t}: make{t} + buy{t}{carried} - stock{t} = {rng.randint(1, 99)}"
    yield from ["bounds", *(f" make{t} <= 60" for t in range(periods)), "end"]


def _stock_costs(periods: int, rng: random.Random) -> Iterator[str]:
    return (f" + {rng.randint(10, 30)} make{t} + 50 buy{t} + 0.5 stock{t}" for t in range(periods))


def linear(size: int, rng: random.Random) -> Iterator[str]:
    yield from ["min", *_stock_costs(size, rng), *_stock_rows(size, rng)]


def late_schedule(size: int, rng: random.Random) -> Iterator[str]:
    """Jobs that follow each other, and a deadline that the last one misses: the conflict has every row."""
    yield from ["min", " start0", "st"]
    yield from (f" after{j}: start{j + 1} - start{j} >= {rng.randint(1, 9)}" for j in range(size))
    yield from [f" deadline: start{size} <= 5", "end"]


def short_stock(size: int, rng: random.Random) -> Iterator[str]:
    """A last order that is more than all the periods can make."""
    yield from ["min", *(f" + {rng.randint(10, 30)} make{t} + 0.5 stock{t}" for t in range(size)), "st"]
    for t in range(size):
        carried = f" + stock{t - 1}" if t else ""
        yield f" d{t}: make{t}{carried} - stock{t} = {rng.randint(1, 59) if t < size - 1 else 60 * size}"
    yield from ["bounds", *(f" make{t} <= 60" for t in range(size)), "end"]


def quadratic(size: int, rng: random.Random) -> Iterator[str]:
    squares = (f" + 0.5 make{t}^2" for t in range(size))
    yield from ["min", *_stock_costs(size, rng), " + [", *squares, "] / 2", *_stock_rows(size, rng)]


def groups(size: int, rng: random.Random) -> Iterator[str]:
    """Independent groups of four variables, each with a denominator of its own."""
    yield from ["min", *(f" - {rng.randint(1, 99)} x{j}" for j in range(size)), " + ["]
    yield from (f" + {rng.randint(20, 99)} x{j}^2" for j in range(size))
    yield from (f" + {rng.randint(1, 9)} x{j} * x{k}" for j in range(size) for k in range(j - j % 4, j))
    yield from ["] / 2", "st"]
    for first in range(0, size, 4):
        yield "".join(f" + {rng.randint(1, 9)} x{first + k}" for k in range(4)) + f" = {rng.randint(10, 30)}"
    yield "end"


def table(cells: int, rng: random.Random) -> Iterator[str]:
    side = round(cells**0.5)
    yield ",".join(["", *(f"B{j}" for j in range(side)), "supply"])
    yield from (",".join([f"A{i}", *(str(rng.randint(1, 9999) / 100) for _ in range(side)), "7"]) for i in range(side))
    yield "demand" + ",7" * side


def semidefinite(blocks: int, rng: random.Random) -> Iterator[str]:
    """The largest eigenvalue over many 4 × 4 blocks, which 30 weights can change."""
    yield from ["31", str(blocks), "4 " * blocks, "1" + " 0" * 30]
    for block in range(1, blocks + 1):
        yield from (f"1 {block} {i} {i} 1" for i in range(1, 5))
        for matrix in (0, rng.randint(2, 31)):
            yield from (f"{matrix} {block} {i} {j} {rng.randint(-9, 9)}" for i in range(1, 5) for j in range(i, 5))


CASES = [("LP, rows", linear, 10_000, ".lp"), ("QP, rows", quadratic, 3_000, ".lp")]
CASES += [("QP in groups, columns", groups, 4_000, ".lp")]
CASES += [("transport, cells", table, 250_000, ".csv"), ("SDP, blocks", semidefinite, 500, ".dat-s")]
CASES += [
    ("infeasible schedule, rows", late_schedule, 10_000, ".lp"),
    ("infeasible stock, rows", short_stock, 10_000, ".lp"),
]
CASES += [("explain schedule, rows", late_schedule, 10_000, ".lp"), ("explain stock, rows", short_stock, 10_000, ".lp")]


def run_file(path: str, label: str) -> None:
    import exactcheck
    import exactopt
    import exactopt.convex

    exactopt.solve_transport([], [], [[0] * 150] * 150)  # Imports are not part of the growth.
    times = [time.perf_counter()]
    problem = exactopt.read(path)
    times.append(time.perf_counter())
    result = (exactopt.convex.explain if label.startswith("explain") else exactopt.solve)(problem)
    times.append(time.perf_counter())
    result.certificate.save(path + ".json")
    exactcheck.check(exactcheck.load(path + ".json"))
    times.append(time.perf_counter())
    print(json.dumps({"status": result.status, "seconds": [b - a for a, b in pairwise(times)]}))


def main() -> None:
    print_header("class", "size", "status", "read s", "solve and check s", "save, load and check s", "peak MB")
    for label, generate, size, suffix in CASES:
        for scaled in (size, 10 * size):
            with tempfile.TemporaryDirectory() as folder:
                (path := Path(folder) / f"problem{suffix}").write_text("\n".join(generate(scaled, random.Random(0))))
                run = measure([sys.executable, __file__, path, label], 120)
                found = run.json() or {"status": "failed", "seconds": [run.seconds, "", ""]}
                print_row(label, f"{scaled:,}", found["status"], *found["seconds"], round(run.megabytes))


if __name__ == "__main__":
    run_file(*sys.argv[1:]) if sys.argv[1:] else main()
