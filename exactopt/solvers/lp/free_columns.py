"""Free columns that are nearly dependent, as a structure's rigid motions are once its data have been rounded.

Floats take them for dependent, and so miss an optimum that lies very far away. Adding multiples of some free columns
to another changes neither the problem nor its bases, and the small remainder, magnified, is a column like any other.
"""

from dataclasses import replace

from flint import fmpq

from exactopt.model.matrix import SparseMatrix
from exactopt.model.numbers import Scaled, magnitude
from exactopt.solvers.lp.form import Form
from exactopt.solvers.lp.kernel import Kernel
from exactopt.solvers.lp.vertex import Vertex

# A column is nearly dependent if the others cancel this many of its bits.
_CANCELLED_BITS = 16
_BITS_OF_A_MULTIPLE = 80
_MOST_COLUMNS = 20


def _free_part(form: Form, edge: Scaled) -> Scaled:
    ranges = zip(edge.numerators, form.lower, form.upper)
    tops = [top if lower is None and upper is None else 0 for top, lower, upper in ranges]
    rounded = [((top << _BITS_OF_A_MULTIPLE) + edge.denominator // 2) // edge.denominator for top in tops]
    return Scaled(rounded, 1 << _BITS_OF_A_MULTIPLE)


def with_remainders(kernel: Kernel, vertex: Vertex) -> Form | None:
    """The same problem with each nearly dependent free column that wants to enter replaced, if there is one."""
    form = kernel.form
    wanted = [j for j in vertex.dual_violations if j < form.width and form.lower[j] is None and form.upper[j] is None]
    remainders: dict[int, tuple[fmpq, dict[int, fmpq]]] = {}
    for j in wanted[:_MOST_COLUMNS]:
        if (edge := kernel.estimated_edge(j)) is None:
            return None
        mixture = _free_part(form, edge)
        remainder = form.matrix.times(mixture).sparse()
        size, before = (max(map(magnitude, column.values()), default=0) for column in (remainder, form.columns[j]))
        if remainder and size < before - _CANCELLED_BITS:
            unit = fmpq(2) ** (before - size)
            remainders[j] = form.column_costs.dot(mixture) * unit, {i: a * unit for i, a in remainder.items()}
    if not remainders:
        return None
    rows = [{j: a for j, a in row.items() if j not in remainders} for row in form.matrix.rows]
    cost = form.cost[: form.width]
    for j, (price, column) in remainders.items():
        cost[j] = price
        for i, value in column.items():
            rows[i][j] = value
    return Form(replace(form.program, cost=cost, maximize=False, matrix=SparseMatrix(rows, form.width)))
