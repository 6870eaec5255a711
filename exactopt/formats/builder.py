"""What the MPS and LP readers share: collecting columns, rows and bounds under the same readings."""

from flint import fmpq

from exactopt.formats.files import ReadOptions
from exactopt.model.errors import InputError, listed, quoted
from exactopt.model.matrix import SparseMatrix
from exactopt.model.numbers import ZERO, Bound, NumberCache, SparseRow, infinite_sign
from exactopt.model.program import Program

_HUGE = fmpq(10**20)

# A bound as a file gives it: a rational, or the sign of an infinity.
Extended = fmpq | int


def finite_side(value: Extended, upper: bool, owner: str) -> Bound:
    if isinstance(value, fmpq):
        return value
    if (value > 0) != upper:
        side = "an upper bound of -infinity" if upper else "a lower bound of +infinity"
        raise InputError(f"{quoted(owner)} has {side} (--finite-bounds reads 1e20 and more as written)")
    return None


class ProgramBuilder:
    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.numbers = NumberCache()
        self.notes: dict[str, None] = {}
        self.columns: dict[str, int] = {}
        self.rows: dict[str, tuple[Bound, SparseRow, Bound]] = {}
        self.cost: SparseRow = {}
        self.hessian: dict[tuple[int, int], fmpq] = {}
        self.lower: dict[int, Bound] = {}
        self.upper: dict[int, Bound] = {}
        self.constant = ZERO
        self.maximize = False
        self._integers: dict[str, int] = {}

    def note(self, text: str) -> None:
        self.notes[text] = None

    def column(self, name: str) -> int:
        return self.columns.setdefault(name, len(self.columns))

    def extended(self, text: str) -> Extended:
        if text[-1:] in "fFyY∞" and (sign := infinite_sign(text)):
            return sign
        value = self.numbers[text]
        if self.options.infinite_bounds and value.height_bits() > 66 and abs(value) >= _HUGE:
            self.note("bounds and right sides of magnitude 1e20 or more are infinite (--finite-bounds keeps them)")
            return 1 if value > 0 else -1
        return value

    def set_bound(self, name: str, value: Extended, upper: bool) -> None:
        bound, given = finite_side(value, upper, name), self.upper if upper else self.lower
        if given.setdefault(self.columns[name], bound) != bound:
            raise InputError(f"column {quoted(name)} has two different {'upper' if upper else 'lower'} bounds")

    def mark_integer(self, name: str, line: int) -> None:
        self._integers.setdefault(name, line)

    def negative_uppers(self) -> list[str]:
        """Columns with a negative upper bound and no lower bound given; the formats differ on these."""
        names = list(self.columns)
        return [names[j] for j, upper in self.upper.items() if j not in self.lower and upper is not None and upper < 0]

    def finish(self) -> Program:
        if self._integers:
            names = listed(list(self._integers))
            if not self.options.relax:
                cause = f"integer variables are not supported: {names} (--relax drops integrality)"
                raise InputError(cause, min(self._integers.values()))
            self.note(f"integrality was dropped from {names}: the answer is about the relaxation")
        width = len(self.columns)
        hessian: list[SparseRow] = [{} for _ in range(width if self.hessian else 0)]
        for (i, j), value in self.hessian.items():
            if value:
                hessian[i][j] = hessian[j][i] = value
        rows = [row if all(row.values()) else {j: a for j, a in row.items() if a} for _, row, _ in self.rows.values()]
        return Program(
            column_names=list(self.columns),
            row_names=list(self.rows),
            cost=[self.cost.get(j, ZERO) for j in range(width)],
            matrix=SparseMatrix(rows, width),
            row_lower=[lower for lower, _, _ in self.rows.values()],
            row_upper=[upper for _, _, upper in self.rows.values()],
            lower=[self.lower.get(j, ZERO) for j in range(width)],
            upper=[self.upper.get(j) for j in range(width)],
            constant=self.constant,
            maximize=self.maximize,
            hessian=SparseMatrix(hessian, width) if any(hessian) else None,
            notes=list(self.notes),
        )
