"""Any linear program in the general, normal or canonical form, and the way back."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from flint import fmpq

from exactopt.model.answer import Answer
from exactopt.model.numbers import ONE, ZERO, Bound, Scaled, SparseRow, total
from exactopt.model.program import Program, distinct_names

# Where a new row or column came from: the original's index, and the sign it enters with.
Origin = tuple[int, int] | None


def _collected(values: Scaled, origins: list[Origin], size: int) -> Scaled:
    result = [0] * size
    for top, origin in zip(values.numerators, origins):
        if origin:
            result[origin[0]] += origin[1] * top
    return Scaled(result, values.denominator)


@dataclass(frozen=True)
class Standardised:
    """`program` minimises `original.sign` times the original objective."""

    original: Program
    program: Program
    offsets: list[fmpq]
    column_origins: list[Origin]
    row_origins: list[Origin]

    def point_back(self, x: Scaled) -> Scaled:
        return _collected(x, self.column_origins, len(self.offsets)) + Scaled.of(self.offsets)

    def canonical_point(self, x: Scaled) -> Scaled:
        """A feasible point of the original, with its slacks, in the canonical form."""
        moved = (x - Scaled.of(self.offsets)).rationals()
        values = [max(ZERO, origin[1] * moved[origin[0]]) if origin else ZERO for origin in self.column_origins]
        activities = self.program.matrix.times(Scaled.of(values)).rationals()
        for row, side, activity in zip(self.program.matrix.rows, self.program.row_lower, activities):
            for j in (j for j in row if self.column_origins[j] is None):
                values[j] = ((side or ZERO) - activity) / row[j]
        return Scaled.of(values)

    def multipliers_back(self, y: Scaled) -> Scaled:
        return _collected(y, self.row_origins, len(self.original.row_names))

    def answer_back(self, answer: Answer) -> Answer:
        return Answer(
            answer.status,
            None if answer.point is None else self.point_back(answer.point),
            None if answer.multipliers is None else self.multipliers_back(answer.multipliers),
            None if answer.ray is None else _collected(answer.ray, self.column_origins, len(self.offsets)),
        )


def _sides(name: str, lower: Bound, upper: Bound) -> Iterable[tuple[str, int, fmpq]]:
    both = lower is not None and upper is not None
    for suffix, sign, side in (("_lower", 1, lower), ("_upper", -1, upper)):
        if side is not None:
            yield name + suffix * both, sign, side


def standardise(program: Program, form: str) -> Standardised:
    """general: Ax ≥ b. normal: Ax ≥ b, x ≥ 0. canonical: Ax = b, x ≥ 0."""
    columns: list[tuple[str, Origin]] = []
    offsets, images, bound_rows = [], [], []
    for j, (name, (lower, upper)) in enumerate(zip(program.column_names, program.bounds)):
        if form == "general":
            offset, signs, left = ZERO, [1], (lower, upper)
        elif lower is not None:
            offset, signs, left = lower, [1], (None, upper)
        else:
            offset, signs, left = (ZERO, [1, -1], (None, None)) if upper is None else (upper, [-1], (None, None))
        offsets.append(offset)
        images.append({len(columns) + k: sign for k, sign in enumerate(signs)})
        columns += [
            (name + suffix, (j, sign)) for sign, suffix in zip(signs, ("_plus", "_minus") if signs[1:] else [""])
        ]
        bound_rows.append((f"{name}_bound", None, (left[0], {j: ONE}, left[1])))
    rows: list[tuple[str, Origin, SparseRow, fmpq]] = []
    for name, i, (lower, row, upper) in [
        *zip(program.row_names, range(len(program.row_names)), program.constraints),
        *bound_rows,
    ]:
        moved, image = (
            total(a * offsets[j] for j, a in row.items()),
            {k: a * s for j, a in row.items() for k, s in images[j].items()},
        )
        equation = form == "canonical" and lower == upper
        for label, sign, side in _sides(name, lower, None if equation else upper):
            turn, slack = 1 if form == "canonical" else sign, {}
            if form == "canonical" and not equation:
                slack = {len(columns): fmpq(-sign)}
                columns.append((f"{label}_slack", None))
            coefficients = {k: turn * a for k, a in image.items()} | slack
            rows.append((label, None if i is None else (i, turn), coefficients, turn * (side - moved)))
    standard = Program.unnamed(
        [program.sign * origin[1] * program.cost[origin[0]] if origin else ZERO for _, origin in columns],
        [(side, row, side if form == "canonical" else None) for _, _, row, side in rows],
        [(None if form == "general" else ZERO, None)] * len(columns),
    ).renamed(distinct_names(name for name, _ in columns), distinct_names(row[0] for row in rows))
    standard = replace(standard, constant=program.sign * program.value_at(Scaled.of(offsets)))
    return Standardised(program, standard, offsets, [origin for _, origin in columns], [row[1] for row in rows])
