"""Semidefinite programs, in either form."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

from exactcheck.core.blocks import Block, split
from exactcheck.core.decoding import sdp
from exactcheck.core.faces import Exposed
from exactcheck.core.sdp import MatrixSide, SemidefiniteProgram, VectorSide
from exactcheck.core.symmetric import position
from exactcheck.core.vectors import Sparse, WholeVector
from exactopt.formats.coq.evidence import evidence_text, square_text
from exactopt.formats.coq.sheet import Sheet
from exactopt.formats.coq.theorem import PROBLEM, Part, Theorem, claimed_values
from exactopt.formats.coq.witness import Witness
from exactopt.formats.coq.wording import argument, comment, decimal, record, sense

_CHECKER = ["Faces", "Sides", "SdpChecker"]


def _rows_before(blocks: Sequence[Block]) -> list[int]:
    return list(accumulate((block.order for block in blocks), initial=0))


def _entries(blocks: Sequence[Block], matrix: Sparse) -> Iterator[tuple[int, int, int, int]]:
    """The block, row, column and numerator of each nonzero."""
    for k, (block, part) in enumerate(split(blocks, matrix)):
        for index, numerator in part.nonzeros().items():
            i, j = (index, index) if block.is_diagonal else position(index)
            yield k, i, j, numerator


def _stated(program: SemidefiniteProgram) -> Sheet:
    sheet = Sheet()
    for k, (block, before) in enumerate(zip(program.blocks, _rows_before(program.blocks)), 1):
        remark = comment(f"{'diagonal, ' if block.is_diagonal else ''}of order {block.order}")
        sheet.define(f"block_{k}", "Z -> Z -> place", f"block_after {before}", remark)

    def matrix(packed: Sparse) -> str:
        terms = [
            f"({decimal(Fraction(numerator, packed.values.denominator))}, block_{k + 1} {i + 1} {j + 1})"
            for k, i, j, numerator in _entries(program.blocks, packed)
        ]
        return sheet.listed("entries", "Q * place", terms)

    constant = matrix(program.constant)
    pairs = enumerate(zip(program.vector.fractions(), program.matrices), 1)
    parts = sheet.listed(
        "parts", "part", [f"Part {k} {argument(b)} {matrix(m)}" for k, (b, m) in pairs], one_a_line=True
    )
    fields = record(aim=sense(program.maximises), offset=decimal(program.offset), M_0=constant, parts=parts)
    sheet.define("the_problem", "sdp", fields)
    return sheet


class _Sides:
    """Each side is written as its numerators, so its witnesses are for that multiple of its matrix."""

    def __init__(self, program: SemidefiniteProgram) -> None:
        self.out = Witness()
        self._program, self._before = program, _rows_before(program.blocks)

    def _decoded(self, data: Any, is_matrix: bool) -> MatrixSide | VectorSide:
        return sdp.matrix_side(data, self._program) if is_matrix else sdp.vector_side(data, self._program)

    def _numerators(self, values: Sparse | WholeVector, is_dual: bool) -> tuple[str, int]:
        """With their denominator. Sides.v adds the multiples of a dual vector, which a certificate subtracts."""
        if isinstance(values, WholeVector):
            return self.out.vector(enumerate((values.negated() if is_dual else values).numerators)), values.denominator
        entries = _entries(self._program.blocks, values)
        shifted = [(self._before[k] + i, self._before[k] + j, numerator) for k, i, j, numerator in entries]
        return self.out.matrix(shifted), values.values.denominator

    def _side(self, side: MatrixSide | VectorSide, is_dual: bool, is_ray: bool) -> str:
        entries, denominator = self._numerators(side[0], is_dual)
        evidence = evidence_text(self.out, list(zip(self._before, side.psd)), denominator)
        return f"(Side {entries} {self.out.number(0 if is_ray else denominator)} {evidence})"

    def _link(self, values: Sparse | WholeVector, squares: Sequence[Exposed]) -> str:
        entries, denominator = self._numerators(values, is_dual=True)
        exposed = [
            f"Exposed (ix {self._before[k] + pivot + 1}) {square_text(self.out, square, self._before[k], denominator)}"
            for k, pivot, square in squares
        ]
        return f"({entries}, {self.out.listed('exposed', 'exposed', exposed)})"

    def own(self, name: str, data: Any, is_matrix: bool, is_ray: bool = False) -> str:
        text = self._side(self._decoded(data, is_matrix), False, is_ray)
        return "Witness." + self.out.define(name, f"side {'place' if is_matrix else 'positive'}", text)

    def dual(self, data: Any, is_matrix: bool, is_ray: bool = False) -> str:
        side, key = self._decoded(data, is_matrix), "place" if is_matrix else "positive"
        chain = self.out.listed("chain", f"terms {key} * list exposed", [self._link(*link) for link in side.chain])
        return "Witness." + self.out.define(
            "the_dual", f"dual_side {key}", f"Dual {chain} {self._side(side, True, is_ray)}"
        )


def theorem(problem: Any, claim: Any, proof: Any) -> Theorem:
    program, status = sdp.read(problem), claim["status"]
    # That the dual is infeasible is the same claim about the opposite problem, in the other form.
    is_about_dual = status == "dual_infeasible"
    is_standard = program.is_standard != is_about_dual
    form = "standard" if is_standard else "inequality"
    data = f"(opposite {PROBLEM})" if is_about_dual else PROBLEM
    sides, parts = _Sides(program), []

    def add(predicate: str, value: Fraction | None, arguments: str) -> None:
        parts.append(Part(predicate, value, f"sdp_{predicate}_sound ({form}_is_sound {data}) {arguments}"))

    attained, unbeaten = claimed_values(claim, program.maximises)
    own_key, dual_key = ("matrix", "vector") if is_standard else ("vector", "matrix")
    if attained is not None:
        add("attained", attained, f"_ {sides.own('the_point', proof[own_key], is_standard)}")
    if unbeaten is not None:
        add("unbeaten", unbeaten, f"_ {sides.dual(proof[dual_key], not is_standard)}")
    if status in ("infeasible", "dual_infeasible"):
        add("infeasible", None, sides.dual(proof["ray"], not is_standard, is_ray=True))
    if status == "unbounded":
        point = sides.own("the_point", proof["point"], is_standard)
        add("unbounded", None, f"{point} {sides.own('the_ray', proof['ray'], is_standard, is_ray=True)}")
    in_words = f"{'the dual of ' if is_about_dual else ''}the semidefinite program"
    return Theorem(_stated(program), f"({form} {data})", in_words, ["Semidefinite"], _CHECKER, sides.out, parts)
