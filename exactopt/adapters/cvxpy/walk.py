"""Walking an expression tree: each node is lowered once, by the rule for its class."""

from collections.abc import Callable, Mapping
from contextlib import suppress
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
        # Each constraint that was met, with its name and its place in the model.
        self.required: list[tuple[Any, str, Any]] = []
        # By identity, with the node, which must stay alive for that to mean anything.
        self._done: dict[int, tuple[Any, Tensor]] = {}

    def __call__(self, node: Any) -> Tensor:
        if (done := self._done.get(id(node))) is None:
            done = self._done[id(node)] = node, self._lowered(node)
        return done[1]

    def apart(self, model: Model) -> "Walk":
        """A walk by the same rules, with columns and terms of its own."""
        return Walk(model, self.reader, self._rules)

    def _lowered(self, node: Any) -> Tensor:
        if is_constant_leaf(node):
            return leaves.constant_tensor(node, self.reader)
        if isinstance(node, cvxpy.Variable):
            if node.id not in self.variables:
                raise InputError(f"the problem has no variable {quoted(node.name())}")
            return self.variables[node.id]
        if isinstance(node, cvxpy.atoms.atom.Atom) and not node.is_atom_affine() and not node.variables():
            return self._of_constants(node)
        return self._by_rule(node)

    def _by_rule(self, node: Any) -> Tensor:
        if not (kind := self._rules.get(type(node))):
            name = self.name_of(node)
            raise InputError(f"CVXPY's {name} is not a linear or quadratic atom, nor a conic one that is supported")
        return kind.rule(self, node)

    def _of_constants(self, node: Any) -> Tensor:
        """Exact if its rule finds a rational value, and otherwise the float that CVXPY computes."""
        trial = self.apart(Model(notes=self.model.notes))
        with suppress(InputError):
            found = trial._by_rule(node)
            if not trial.model.rows and all(constants_of(part) is not None for part in found.parts):
                return found
        name = self.name_of(node)
        value = leaves.float_value(node, name)
        if (note := f"CVXPY's {name} of constants is taken as its float, which is rounded") not in self.model.notes:
            self.model.notes.append(note)
        return leaves.tensor_of(value, node.shape, f"{name} of constants", self.reader)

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
