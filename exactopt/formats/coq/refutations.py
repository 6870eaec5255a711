"""Proofs about programs, as the arguments of the theorems in ProgramChecker.v."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from exactcheck.core.cases import Split, Step, Tightening
from exactcheck.core.milp import Refutation
from exactcheck.core.vectors import Number, Vector
from exactopt.formats.coq.theorem import Part
from exactopt.formats.coq.witness import Witness

CHECKER = ["Refutation", "ProgramChecker"]
NO_TANGENT, NO_CURVATURE = "(Fractions [] one)", "(Dominant [])"


class ProgramProof:
    """`program` is the Coq term. Items are numbered as in a certificate: columns, rows, the objective, and forms."""

    def __init__(self, program: str, column_count: int, row_count: int) -> None:
        self.out = Witness()
        self.parts: list[Part] = []
        self._program, self._column_count, self._row_count = program, column_count, row_count

    def _key(self, item: int) -> int:
        """As column_item and form_item in Facts.v."""
        return 2 * (item + 1) if item < self._column_count else 2 * (item - self._column_count + 1) + 1

    def _weights(self, weights: Iterable[tuple[int, Number]]) -> str:
        return self.out.vector((self._key(item) - 1, weight) for item, weight in weights)

    def _step(self, step: Step) -> str:
        if isinstance(step, Split):
            return f"Split (ix {self._key(step.item)}) {self.out.number(step.value)}"
        if isinstance(step, Tightening):
            bounds = [f"(ix {j + 1}, {self.out.number(bound)})" for j, bound in step.bounds]
            weights = self._weights(zip(step.combination.items, step.combination.weights))
            return f"Tighten {weights} {self.out.listed('bounds', 'positive * number', bounds)}"
        return f"Close {self._weights(zip(step.items, step.weights))}"

    def tree(self, refutation: Refutation) -> str:
        forms = [self.out.vector(zip(form.indices, form.values.fractions())) for form in refutation.forms]
        steps = self.out.listed("steps", "step", map(self._step, refutation.steps))
        return f"(Refutation {self.out.listed('forms', 'terms positive', forms)} {steps})"

    def leaf(self, weights: Iterable[tuple[int, Number]]) -> str:
        return f"(Refutation [] [Close {self._weights(weights)}])"

    def leaf_of_rows(self, multipliers: Sequence[Number], of_objective: int) -> str:
        """The objective goes first, so that Coq adds its long side last."""
        objective = (self._column_count + self._row_count, of_objective)
        return self.leaf([objective, *enumerate(multipliers, self._column_count)])

    def fractions(self, name: str, x: Vector) -> str:
        body = f"Fractions {self.out.vector(enumerate(x.numerators))} {self.out.number(x.denominator)}"
        return self.out.define(name, "fractions", body)

    def _add(self, predicate: str, value: Fraction | None, *witnesses: str) -> None:
        arguments = [self._program, *(["_"] if value is not None else []), *(f"Witness.{name}" for name in witnesses)]
        self.parts.append(Part(predicate, value, f"{predicate}_sound {' '.join(arguments)}"))

    def attained(self, value: Fraction, x: Vector) -> str:
        self._add("attained", value, name := self.fractions("the_point", x))
        return name

    def unbeaten(
        self, value: Fraction, refutation: str, tangent: str = NO_TANGENT, convexity: str = NO_CURVATURE
    ) -> None:
        self._add(
            "unbeaten", value, self.out.define("the_bound", "bound_proof", f"Bound {tangent} {convexity} {refutation}")
        )

    def infeasible(self, refutation: str) -> None:
        self._add("infeasible", None, self.out.define("the_refutation", "refutation", refutation))

    def _direction(self, entries: Sequence[Number]) -> str:
        return self.out.define("the_direction", "terms positive", self.out.vector(enumerate(entries)))

    def unbounded(self, x: Vector, ray: Sequence[Number]) -> None:
        self._add("unbounded", None, self.fractions("the_point", x), self._direction(ray))

    def nonconvex(self, direction: Sequence[Number]) -> None:
        self._add("nonconvex", None, self._direction(direction))
