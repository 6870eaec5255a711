"""Proofs about linear programs in the VIPR 1.0 format, for checkers that are not ours."""

import re
from collections.abc import Iterator, Mapping

from flint import fmpq

from exactopt.model.numbers import ONE, ZERO, Bound, Scaled, SparseRow, total
from exactopt.model.program import Program


def _terms(values: Mapping[int, fmpq]) -> str:
    pairs = [f"{index} {value}" for index, value in sorted(values.items()) if value]
    return "  ".join([str(len(pairs)), *pairs])


def _word(name: str) -> str:
    return re.sub(r"[^!-$&-~]", "_", name)


class _Constraints:
    """VIPR has one-sided constraints and equations only, so a range becomes two."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.sides: list[fmpq] = []
        self.multipliers: SparseRow = {}
        self.crossing: SparseRow = {}

    def add(self, name: str, lower: Bound, row: SparseRow, upper: Bound, weight: fmpq, sign: int) -> None:
        equation = lower is not None and lower == upper
        for sense, side in [("E", lower)] if equation else [("G", lower), ("L", upper)]:
            if side is not None:
                if equation or (sense == "G") == (sign * weight > 0):
                    self.multipliers[len(self.lines)] = weight
                self.lines.append(f"{_word(name)}_{sense} {sense} {side}  {_terms(row)}\n")
                self.sides.append(side)
        if lower is not None and upper is not None and lower > upper:
            self.crossing = {len(self.lines) - 2: ONE, len(self.lines) - 1: -ONE}


def vipr_text(program: Program, point: Scaled | None, multipliers: Scaled) -> Iterator[str]:
    """The proof that `point` is optimal or, with no point, that the program is infeasible."""
    names, bounds, cost = list(program.column_names), program.bounds, list(program.cost)
    values = point.rationals() if point is not None else []
    priced = Scaled.of(cost if point is not None else [ZERO] * len(cost))
    reduced = (priced - program.matrix.transposed_times(multipliers)).rationals()
    if program.constant or not any(cost):
        # VIPR has no constant term and wants a nonzero objective: a fixed column supplies both.
        names, bounds = [*names, "objective_constant"], [*bounds, (program.constant, program.constant)]
        cost, values, reduced = [*cost, ONE], [*values, program.constant], [*reduced, fmpq(int(point is not None))]
    sign = program.sign if point is not None else 1
    constraints = _Constraints()
    for j, (name, (lower, upper), weight) in enumerate(zip(names, bounds, reduced)):
        constraints.add(name, lower, {j: ONE}, upper, weight, sign)
    bound_count = len(constraints.lines)
    for name, (lower, row, upper), weight in zip(program.row_names, program.constraints, multipliers.rationals()):
        constraints.add(name, lower, row, upper, weight, sign)
    weights = constraints.crossing or constraints.multipliers
    proved = total(weight * constraints.sides[index] for index, weight in weights.items())

    yield f"VER 1.0\nVAR {len(names)}\n{' '.join(map(_word, names))}\nINT 0\n"
    yield f"OBJ {'max' if program.maximize else 'min'}\n{_terms(dict(enumerate(cost)))}\n"
    yield f"CON {len(constraints.lines)} {bound_count}\n"
    yield from constraints.lines
    if point is None:
        yield f"RTP infeas\nSOL 0\nDER 1\ncontradiction G {proved}  0"
    else:
        yield f"RTP range {proved} {proved}\nSOL 1\noptimum {_terms(dict(enumerate(values)))}\n"
        yield f"DER 1\nbound {'L' if program.maximize else 'G'} {proved}  OBJ"
    yield f"  {{ lin {_terms(weights)} }} -1\n"
