"""The tree of splits, and the proof that it makes."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from exactcheck.core.cases import Split
from exactopt.solvers.milp.root import Leaf

# A lower bound on the float objective: safe as a float, or exact. It is ∞ where there is no point.
Value = float | Fraction


class Node:
    """The parent's case in which `variable` is at least `at` if `is_up`, and else below it.

    `leaf` proves `bound` here, and is the parent's until the node has a better one.
    """

    __slots__ = ("at", "basis", "bound", "children", "depth", "is_up", "leaf", "origin", "parent", "variable")

    def __init__(self, parent: "Node | None" = None, variable: int = 0, at: int = 0, is_up: bool = False) -> None:
        self.parent, self.variable, self.at, self.is_up = parent, variable, at, is_up
        self.depth: int = parent.depth + 1 if parent else 0
        self.bound: Value = parent.bound if parent else -math.inf
        self.leaf: Leaf | None = parent.leaf if parent else None
        self.children: tuple[Node, Node] | None = None
        # For the first solve: the parent's basis; and its LP's value, with the distance that the variable must move.
        self.basis: object = None
        self.origin: tuple[float, float] | None = None

    def improve(self, bound: Value, leaf: Leaf) -> None:
        if bound > self.bound:
            self.bound, self.leaf = bound, leaf

    def split(self, variable: int, at: int) -> tuple["Node", "Node"]:
        self.children = Node(self, variable, at, False), Node(self, variable, at, True)
        return self.children

    def path(self) -> Iterator["Node"]:
        """From here up to a child of the root."""
        node = self
        while node.parent:
            yield node
            node = node.parent


def steps(top: Node, is_enough: Callable[[Value], bool], items: list[int]) -> list[Split | Leaf]:
    """In a certificate's order, going no deeper than it takes to reach a bound that is enough."""
    found: list[Split | Leaf] = []
    waiting = [top]
    while waiting:
        node = waiting.pop()
        if node.children and not is_enough(node.bound):
            down, up = node.children
            found.append(Split(items[up.variable], Fraction(up.at)))
            waiting += [up, down]
        else:
            assert node.leaf is not None
            found.append(node.leaf)
    return found
