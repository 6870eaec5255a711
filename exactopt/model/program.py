"""A linear or quadratic program in the user's own rows and columns."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from flint import fmpq, fmpz

from exactopt.model.errors import check_limit, refusal_of_integers
from exactopt.model.matrix import SparseMatrix
from exactopt.model.numbers import BITS_OF_A_DOUBLE, ONE, ZERO, Bound, Scaled, SparseRow
from exactopt.model.written import Origin


@dataclass(frozen=True, repr=False)
class Program:
    """Optimise constant + cost·x + ½ xᵀ hessian x over row_lower ≤ matrix x ≤ row_upper and lower ≤ x ≤ upper."""

    column_names: Sequence[str]
    row_names: Sequence[str]
    cost: Sequence[fmpq]
    matrix: SparseMatrix
    row_lower: Sequence[Bound]
    row_upper: Sequence[Bound]
    lower: Sequence[Bound]
    upper: Sequence[Bound]
    constant: fmpq = field(default_factory=fmpq)
    maximize: bool = False
    hessian: SparseMatrix | None = None
    notes: Sequence[str] = field(default=(), compare=False)
    origin: Origin = field(default=Origin(), compare=False)
    # The columns that must be integers, in order. Only solvers.milp heeds them, and only without a Hessian.
    integers: Sequence[int] = ()

    @staticmethod
    def unnamed(
        cost: Sequence[fmpq], rows: Sequence[tuple[Bound, SparseRow, Bound]], bounds: Sequence[tuple[Bound, Bound]]
    ) -> "Program":
        """A minimisation from rows given as (lower, coefficients, upper), named x0, x1, … and r0, r1, …"""
        return Program(
            column_names=[f"x{j}" for j in range(len(cost))],
            row_names=[f"r{i}" for i in range(len(rows))],
            cost=list(cost),
            matrix=SparseMatrix([{j: a for j, a in row.items() if a} for _, row, _ in rows], len(cost)),
            row_lower=[lower for lower, _, _ in rows],
            row_upper=[upper for _, _, upper in rows],
            lower=[lower for lower, _ in bounds],
            upper=[upper for _, upper in bounds],
        )

    def renamed(self, columns: Sequence[str], rows: Sequence[str]) -> "Program":
        """With each list of names that is complete and has no repeats."""

        def usable(given: Sequence[str], own: Sequence[str]) -> Sequence[str]:
            return list(given) if len(set(given) - {""}) == len(given) == len(own) else own

        return replace(self, column_names=usable(columns, self.column_names), row_names=usable(rows, self.row_names))

    def with_integers(self, columns: Iterable[int]) -> "Program":
        integers = sorted(set(columns))
        if integers and self.hessian:
            raise refusal_of_integers("quadratic", [self.column_names[j] for j in integers])
        return replace(self, integers=tuple(integers))

    def check_room_for_cost(self) -> None:
        """The costs are held over one denominator, so each is as long as all of theirs together."""
        common = fmpz(1)
        for denominator in {value.q for value in self.cost}:
            common = common.lcm(denominator)
            if (bits := common.bit_length()) > BITS_OF_A_DOUBLE:
                check_limit("BYTES", len(self.cost) * bits // 8, "the size of the costs over their common denominator")

    def without_objective(self) -> "Program":
        return replace(self, cost=[ZERO] * len(self.cost), constant=ZERO, maximize=False, hessian=None)

    def __repr__(self) -> str:
        kind = "quadratic" if self.hessian else "integer linear" if self.integers else "linear"
        return f"<{kind} program: {len(self.row_names)} rows, {len(self.column_names)} columns>"

    @property
    def sign(self) -> int:
        """Multiplying the objective by this gives one to minimise."""
        return -1 if self.maximize else 1

    @property
    def constraints(self) -> list[tuple[Bound, SparseRow, Bound]]:
        return list(zip(self.row_lower, self.matrix.rows, self.row_upper))

    @property
    def bounds(self) -> list[tuple[Bound, Bound]]:
        return list(zip(self.lower, self.upper))

    @property
    def bounds_and_rows(self) -> list[tuple[Bound, SparseRow, Bound]]:
        """Every constraint as a row: the columns' bounds, and then the rows."""
        return [(lower, {j: ONE}, upper) for j, (lower, upper) in enumerate(self.bounds)] + self.constraints

    def has_empty_range(self) -> bool:
        pairs = zip([*self.lower, *self.row_lower], [*self.upper, *self.row_upper])
        return any(lower is not None and upper is not None and lower > upper for lower, upper in pairs)

    def unused_columns(self) -> list[int]:
        """Those that are in no row, and not in the objective."""
        curved = {j for j, row in enumerate(self.hessian.rows) if row} if self.hessian else set()
        return [j for j, column in enumerate(self.matrix.columns) if not (column or self.cost[j] or j in curved)]

    def value_at(self, x: Scaled) -> fmpq:
        curvature = self.hessian.times(x).dot(x) / 2 if self.hessian else ZERO
        return self.constant + Scaled.of(self.cost).dot(x) + curvature


def nearest_to_zero(lower: Bound, upper: Bound, is_integer: bool) -> fmpq:
    """The value for a column that a solver gave none."""
    if lower is not None and lower > 0:
        return fmpq(lower.ceil()) if is_integer else lower
    if upper is not None and upper < 0:
        return fmpq(upper.floor()) if is_integer else upper
    return ZERO


def distinct_names(names: Iterable[str]) -> list[str]:
    """The names, with a number or underscores added to any that an earlier one has taken. None gets another's."""
    given = list(names)
    if len(wanted := set(given)) == len(given):
        return given
    taken, repeats = dict[str, None](), Counter[str]()
    for name in given:
        own = name if repeats[name] < 2 else f"{name}_{repeats[name]}"
        repeats[name] += 1
        while own in taken or (own != name and own in wanted):
            own += "_"
        taken[own] = None
    return list(taken)
