"""A basic plan: a spanning tree of cells with its exact flows and potentials."""

from collections.abc import Iterable

from exactopt.model.transport import Cell
from exactopt.solvers.transport.closed import ClosedTable


class Tree:
    """Rooted at the first source, whose potential is 0. Flows may be negative until a plan is made feasible."""

    def __init__(self, table: ClosedTable, cells: Iterable[Cell]) -> None:
        self.table, size = table, len(table.amounts)
        self.neighbours: list[set[int]] = [set() for _ in range(size)]
        for cell in cells:
            self._link(cell)
        self.parent, self.depth, self.potentials = [-1] * size, [0] * size, [0] * size
        self.flows: dict[Cell, int] = {}
        remaining = list(table.amounts)
        for node in reversed(self.subtree(0, rehang=True)[1:]):
            parent = self.parent[node]
            flow = self.flows[self.cell_above(node)] = remaining[node]
            remaining[parent] -= flow
            self.potentials[node] = table.cost(*self.cell_above(node))
        for node in self.subtree(0)[1:]:
            self.potentials[node] -= self.potentials[self.parent[node]]

    def _ends(self, cell: Cell) -> tuple[int, int]:
        return cell[0], self.table.height + cell[1]

    def _link(self, cell: Cell) -> None:
        source, destination = self._ends(cell)
        self.neighbours[source].add(destination)
        self.neighbours[destination].add(source)

    def cell_above(self, node: int) -> Cell:
        parent, height = self.parent[node], self.table.height
        return (node, parent - height) if node < height else (parent, node - height)

    def node_below(self, cell: Cell) -> int:
        return max(self._ends(cell), key=self.depth.__getitem__)

    def subtree(self, top: int, rehang: bool = False) -> list[int]:
        """The nodes from `top` down, parents first; `rehang` also points them at their new parents."""
        nodes, parent, depth = [top], self.parent, self.depth
        for node in nodes:
            for child in self.neighbours[node]:
                if child != parent[node]:
                    nodes.append(child)
                    if rehang:
                        parent[child], depth[child] = node, depth[node] + 1
        return nodes

    def cycle(self, entering: Cell) -> list[Cell]:
        """The cells of the cycle in order, from the entering one; they gain and lose flow in turn."""
        source, destination = self._ends(entering)
        out, back = [], []
        while source != destination:
            if self.depth[source] >= self.depth[destination]:
                out.append(self.cell_above(source))
                source = self.parent[source]
            else:
                back.append(self.cell_above(destination))
                destination = self.parent[destination]
        return [entering, *out, *reversed(back)]

    def pivot(self, cycle: list[Cell], leaving: Cell) -> None:
        """Send as much round the cycle as brings the leaving cell to zero, and exchange it for the first."""
        entering, position = cycle[0], cycle.index(leaving)
        amount = self.flows[leaving] if position % 2 else -self.flows[leaving]
        self.flows[entering] = 0
        for k, cell in enumerate(cycle):
            self.flows[cell] += -amount if k % 2 else amount
        del self.flows[leaving]
        below, (inner, outer) = self.node_below(leaving), self._ends(entering)
        # The cycle climbs from the source first, and on that stretch a source's cell has an odd position.
        if (below < self.table.height) != (position % 2 == 1):
            inner, outer = outer, inner
        self.neighbours[below].remove(self.parent[below])
        self.neighbours[self.parent[below]].remove(below)
        self._link(entering)
        self.parent[inner], self.depth[inner] = outer, self.depth[outer] + 1
        height, delta = self.table.height, self.table.reduced_cost(self.potentials, *entering)
        shift = delta if inner < height else -delta
        for node in self.subtree(inner, rehang=True):
            self.potentials[node] += shift if node < height else -shift
