"""Walking an expression tree: each node is lowered once, by the rule for its class."""

from collections.abc import Callable, Mapping
from typing import Any

import cvxpy
from flint import fmpq

from exactopt.adapters.cvxpy import leaves
from exactopt.adapters.cvxpy.kinds import Kind, class_name, is_constant_leaf
from exactopt.adapters.cvxpy.tensors import Tensor
from exactopt.formats.arrays import ArrayReader
from exactopt.lowering.atoms import Atoms, constants_of
from exactopt.model.errors import InputError, quoted
from exactopt.model.written import Model

Rule = Callable[["Walk", Any], Tensor]


class Walk:
    def __init__(self, model: Model, reader: ArrayReader, rules: Mapping[type, Kind[Rule]]) -> None:
        self.model, self.reader, self._rules = model, reader, rules
        self.variables: dict[int, Tensor] = {}
        # By identity, with the node, which must stay alive for that to mean anything.
        self._done: dict[int, tuple[Any, Tensor]] = {}

    def __call__(self, node: Any) -> Tensor:
        if (done := self._done.get(id(node))) is None:
            done = self._done[id(node)] = node, self._lowered(node)
        return done[1]

    def _lowered(self, node: Any) -> Tensor:
        if kind := self._rules.get(type(node)):
            return kind.rule(self, node)
        if is_constant_leaf(node):
            return leaves.constant_tensor(node, self.reader)
        if isinstance(node, cvxpy.Variable):
            if node.id not in self.variables:
                raise InputError(f"the problem has no variable {quoted(node.name())}")
            return self.variables[node.id]
        raise InputError(
            f"CVXPY's {self.name_of(node)} is not a linear or quadratic atom, nor a conic one that is supported"
        )

    def name_of(self, node: Any) -> str:
        """That of the public function which builds it."""
        kind = self._rules.get(type(node))
        return kind.name if kind else class_name(node)

    def atoms(self, node: Any) -> Atoms:
        return Atoms(self.model, self.name_of(node))

    def numbers(self, value: Any, owner: Any) -> list[fmpq]:
        """The entries of an argument that must be constant, and may be a plain number."""
        if not hasattr(value, "args"):
            return [self.reader.number(value, f"an argument of {self.name_of(owner)}")]
        if (found := constants_of(self(value).real_entries(self.name_of(owner)))) is None:
            raise InputError(f"an argument of {self.name_of(owner)} must be a rational constant")
        return found
