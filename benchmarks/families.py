"""Write linear programs that floats cannot solve, in several sizes and seeds, for lp.py to time."""

import argparse
import math
import random
from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import combinations
from pathlib import Path

Terms = Mapping[int, Fraction | int]
Row = tuple[Terms, str, Fraction | int]


def lp_text(sense: str, objective: Terms, rows: list[Row], free: range = range(0)) -> str:
    def written(terms: Terms) -> str:
        return "\n ".join(f"{'-' if a < 0 else '+'} {abs(a)} x{j}" for j, a in terms.items() if a)

    lines = [sense, f" obj: {written(objective)}", "Subject To"]
    lines += [f" r{i}: {written(terms)} {relation} {side}" for i, (terms, relation, side) in enumerate(rows)]
    return "\n".join([*lines, "Bounds", *(f" x{j} free" for j in free), "End", ""])


def delsarte(length: int, distance: int) -> str:
    """Delsarte's bound on the size of a binary code, less one."""

    def krawtchouk(k: int, i: int) -> int:
        return sum((-1) ** j * math.comb(i, j) * math.comb(length - i, k - j) for j in range(k + 1))

    distances = range(distance, length + 1)
    rows = [({i: krawtchouk(k, i) for i in distances}, ">=", -math.comb(length, k)) for k in range(1, length + 1)]
    return lp_text("Maximize", dict.fromkeys(distances, 1), rows)


def johnson(length: int, weight: int, half_distance: int) -> str:
    """The same for a code of constant weight."""

    def hahn(k: int, i: int) -> Fraction:
        tops = (math.comb(k, j) * math.comb(length + 1 - k, j) * math.comb(i, j) for j in range(min(k, i) + 1))
        terms = (Fraction(top, math.comb(weight, j) * math.comb(length - weight, j)) for j, top in enumerate(tops))
        return sum(((-1) ** j * term for j, term in enumerate(terms)), Fraction(0))

    distances = range(half_distance, weight + 1)
    rows = [({i: hahn(k, i) for i in distances}, ">=", -1) for k in range(1, weight + 1)]
    return lp_text("Maximize", dict.fromkeys(distances, 1), rows)


def moments(trials: int, count: int) -> str:
    """The largest upper tail of a law that shares its first moments with the fair binomial law."""
    points = range(trials + 1)
    sides = [Fraction(sum(math.comb(trials, x) * x**k for x in points), 2**trials) for k in range(count + 1)]
    rows = [({x: x**k for x in points}, "=", side) for k, side in enumerate(sides)]
    return lp_text("Maximize", dict.fromkeys(range(trials * 3 // 5, trials + 1), 1), rows)


def minimax(points: int, degree: int) -> str:
    """The polynomial that is nearest to exp, rounded to doubles, on a grid in [0, 1]."""
    error, rows = degree + 1, list[Row]()
    for t in (Fraction(i, points - 1) for i in range(points)):
        powers, value = {k: t**k for k in range(error)}, Fraction(math.exp(t))
        rows += [(powers | {error: -1}, "<=", value), (powers | {error: 1}, ">=", value)]
    return lp_text("Minimize", {error: 1}, rows, free=range(error))


def hilbert(order: int) -> str:
    """The optimum is the vector of ones."""
    matrix = [{j: Fraction(1, i + j + 1) for j in range(order)} for i in range(order)]
    sums = [sum(row.values()) for row in matrix]
    return lp_text("Maximize", dict(enumerate(sums)), [(row, "<=", side) for row, side in zip(matrix, sums)])


def markov(states: int, seed: int) -> str:
    """The values of a decision process on a ring, with three actions in each state, which ends only rarely."""
    generator, rows = random.Random(seed), list[Row]()
    for state in (state for state in range(states) for _ in range(3)):
        exit_chance = Fraction(1, 10 ** generator.choice([6, 9, 12]))
        odds = {(state + generator.randint(-8, 8)) % states: generator.randint(1, 9) for _ in range(3)}
        terms = {target: -(1 - exit_chance) * odd / sum(odds.values()) for target, odd in odds.items()}
        rows.append((terms | {state: 1 + terms.get(state, 0)}, ">=", exit_chance * generator.randint(1, 9)))
    return lp_text("Minimize", dict.fromkeys(range(states), 1), rows)


def game(size: int, seed: int) -> str:
    """A zero-sum game whose payoffs are random doubles."""
    generator = random.Random(seed)
    rows = [({j: Fraction(generator.random()) for j in range(size)}, "<=", 1) for _ in range(size)]
    return lp_text("Maximize", dict.fromkeys(range(size), 1), rows)


def entropy(count: int, seed: int) -> str:
    """A random objective on Shannon's cone. Column s is the joint entropy of the set with the bits of s."""
    generator, everything = random.Random(seed), 2**count - 1
    rows: list[Row] = [({everything: 1, everything - 2**i: -1}, ">=", 0) for i in range(count)]
    for a, b in combinations([2**i for i in range(count)], 2):
        for rest in (rest for rest in range(everything) if not rest & (a | b)):
            rows.append(({rest | a: 1, rest | b: 1, rest | a | b: -1} | ({rest: -1} if rest else {}), ">=", 0))
    objective = {subset: generator.randint(-3, 3) for subset in range(1, everything + 1)}
    return lp_text("Minimize", objective, [*rows, ({everything: 1}, "=", 1)])


CASES: dict[Callable[..., str], list[tuple[int, ...]]] = {
    delsarte: [(100, 12), (150, 31), (180, 50)],
    johnson: [(150, 70, 12), (240, 110, 24)],
    moments: [(120, 20), (300, 36)],
    minimax: [(1500, 18), (3000, 30)],
    hilbert: [(40,), (90,)],
    markov: [(600, 1), (1000, 2), (2000, 3)],
    game: [(120, 1), (300, 2)],
    entropy: [(9, 1)],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for family, cases in CASES.items():
        for case in cases:
            (folder / f"{'-'.join([family.__name__, *map(str, case)])}.lp").write_text(family(*case))


if __name__ == "__main__":
    main()
