"""POT's network simplex as a source of trees. Nothing that it says is trusted."""

import numpy as np

from exactopt.model.numbers import quotient_float
from exactopt.model.quiet import quiet
from exactopt.model.run import TimeLimit, checkpoint, interruptibly, stage
from exactopt.model.transport import Cell
from exactopt.solvers.transport.closed import Array, ClosedTable
from exactopt.solvers.transport.tree import Tree

_ROUNDS = 4
# POT's tolerance is relative to the largest cost, so costs far above those that matter are capped.
_RANGE = 1e7


def float_solution(table: ClosedTable, costs: Array) -> tuple[Array, Array]:
    """POT's plan and reduced costs."""
    import ot

    total = sum(table.amounts) // 2 or 1
    scale = 1 if total < 2**52 else total
    amounts = np.array([amount / scale for amount in table.amounts])
    with quiet():
        plan, log = interruptibly(
            lambda: ot.emd(amounts[: table.height], amounts[table.height :], costs, numItermax=10**9, log=True)
        )
    return plan, costs - log["u"][:, None] - log["v"]


class _Components:
    def __init__(self, table: ClosedTable) -> None:
        self._height, self._leader = table.height, list(range(len(table.amounts)))
        self.cells: list[Cell] = []

    def leader(self, node: int) -> int:
        while self._leader[node] != node:
            self._leader[node] = self._leader[self._leader[node]]
            node = self._leader[node]
        return node

    def join(self, i: int, j: int) -> None:
        a, b = self.leader(i), self.leader(self._height + j)
        if a != b:
            self._leader[a] = b
            self.cells.append((i, j))


def _spanning_cells(table: ClosedTable, plan: Array, reduced: Array) -> list[Cell]:
    """The plan's cells, then cells that its potentials make tight, then the cheapest links between the pieces."""
    parts, needed = _Components(table), len(table.amounts) - 1
    tight = 1e-11 * np.abs(reduced[:50]).max()
    for cells in (plan > 0, reduced <= tight):
        for k in np.flatnonzero(cells).tolist():
            if len(parts.cells) == needed:
                return parts.cells
            parts.join(*divmod(k, table.width))
    pieces = np.array([parts.leader(node) for node in range(needed + 1)])
    while len(parts.cells) < needed:
        checkpoint()
        labels, sizes = np.unique(pieces, return_counts=True)
        inside = pieces == labels[sizes.argmin()]
        i, j = _cheapest_link(reduced, inside, table.height)
        parts.join(i, j)
        pieces[inside] = pieces[table.height + j if inside[i] else i]
    return parts.cells


def _cheapest_link(reduced: Array, inside: Array, height: int, inward: bool | None = None) -> Cell:
    """The cheapest cell across the cut, into or out of it; shifts `reduced` so that the cell is tight."""
    rows, columns = inside[:height], inside[height:]
    if inward is None:
        inward = bool(not rows.any() or columns.all())
    sources, destinations = np.flatnonzero(rows != inward), np.flatnonzero(columns == inward)
    i, j = divmod(int(reduced[np.ix_(sources, destinations)].argmin()), len(destinations))
    cell = int(sources[i]), int(destinations[j])
    shift = reduced[cell] if inward else -reduced[cell]
    if inside.sum() * 2 > len(inside):
        rows, columns, shift = ~rows, ~columns, -shift
    reduced[rows] += shift
    reduced[:, columns] -= shift
    return cell


def _make_feasible(tree: Tree, reduced: Array) -> bool:
    """Dual pivots on the flows that rounding hid from POT. False if they do not settle."""
    table = tree.table
    for _ in range(2 * len(table.amounts)):
        checkpoint()
        leaving = min(tree.flows, key=tree.flows.__getitem__)
        if tree.flows[leaving] >= 0:
            return True
        inside, below = np.zeros(len(table.amounts), dtype=bool), tree.node_below(leaving)
        inside[tree.subtree(below)] = True
        tree.pivot(tree.cycle(_cheapest_link(reduced, inside, table.height, inward=below < table.height)), leaving)
    return False


def _first_costs(table: ClosedTable) -> Array:
    costs = table.floats
    lowest, highest = costs.min(), costs.max()
    typical = max(np.abs(costs.min(axis=0)).max(), np.abs(costs.min(axis=1)).max(), np.abs(np.median(costs[:50])))
    if highest > _RANGE * typical > 0:
        costs = np.minimum(costs, _RANGE * typical)
    return np.asarray((costs - lowest) / (costs.max() - lowest or 1.0))


def _magnified_errors(tree: Tree, negative: list[tuple[int, int, int]]) -> Array:
    """The exact Δ of a tree in units of its worst entry: the same problem, with what is left to gain made visible."""
    table, worst = tree.table, -min(negative)[0]
    reduced, margin = table.estimated_reduced_costs(tree.potentials)
    cap = _RANGE / 1000
    rows, columns = np.nonzero(~(reduced > margin + cap * quotient_float(worst, table.unit)))
    costs = np.full(reduced.shape, cap)
    near = (table.reduced_cost(tree.potentials, i, j) for i, j in zip(rows.tolist(), columns.tolist()))
    costs[rows, columns] = [min(quotient_float(delta, worst), cap) for delta in near]
    return np.asarray(costs + 1)


def hinted_tree(table: ClosedTable) -> Tree | None:
    """A feasible tree that is optimal or nearly so, or None if POT is of no help."""
    best, costs = None, None
    for _ in range(_ROUNDS):
        stage("float network simplex")
        try:
            with np.errstate(all="ignore"):
                plan, reduced = float_solution(table, _first_costs(table) if costs is None else costs)
                tree = Tree(table, _spanning_cells(table, plan, reduced))
                if not _make_feasible(tree, reduced):
                    break
        except TimeLimit:
            raise
        except Exception:  # A hint that crashes only costs time.
            break
        best, negative = tree, table.negative_cells(tree.potentials)
        if len(negative) <= len(table.amounts) // 4:
            break
        costs = _magnified_errors(tree, negative)
    return best
