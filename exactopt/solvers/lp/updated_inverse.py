"""A factorised basis and the pivots made since, in product form. The numbers are rationals, or Arb's."""

from collections.abc import Callable

from exactopt.linalg.sparse_lu import Row
from exactopt.model.numbers import add_multiple


class UpdatedInverse:
    def __init__(self, solve: Callable[[Row], Row], solve_transposed: Callable[[Row], Row]) -> None:
        self._solve, self._solve_transposed = solve, solve_transposed
        # For each pivot, its position in the basis and the entering column as `column` gave it.
        self.pivots: list[tuple[int, Row]] = []

    def column(self, rhs: Row) -> Row:
        result = self._solve(rhs)
        for position, entering in self.pivots:
            if position in result:
                step = result[position] / entering[position]
                add_multiple(result, -step, entering)
                result[position] = step
        return result

    def row(self, rhs: Row) -> Row:
        result = dict(rhs)
        for position, entering in reversed(self.pivots):
            own = result.pop(position, 0) - sum(entering[k] * result[k] for k in result.keys() & entering.keys())
            if own:
                result[position] = own / entering[position]
        return self._solve_transposed(result)
