"""PSD witnesses as the evidence of Cone.v."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

from exactcheck.core.psd import Factor, PsdWitness, Square
from exactopt.formats.coq.witness import Witness


def square_text(out: Witness, square: Square, before: int, multiple: int) -> str:
    """For this multiple of the matrix, in a block with so many rows before it."""
    weight = square.weight * multiple / square.vector.values.denominator**2
    return f"({out.number(weight)}, {out.vector((before + i, entry) for i, entry in square.vector.entries())})"


def _columns(out: Witness, factor: Factor, dropped: set[int], before: int, multiple: int) -> Iterator[str]:
    weight = out.define_next("weight", "number", out.number(Fraction(factor.weight * multiple)))
    columns: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for i, row in zip(factor.indices, factor.rows):
        if i not in dropped:
            for k, entry in enumerate(row):
                columns[k].append((before + i, entry))
    for column in columns.values():
        yield f"({weight}, {out.vector(column)})"


def _projection(out: Witness, witness: PsdWitness, before: int) -> Iterator[str]:
    """The rows of the map that takes multiples of the null vectors from x, until it is zero at their pivots."""
    rows: dict[int, list[tuple[int, str]]] = {}
    for pivot, vector in witness.null_vectors:
        entries = vector.nonzeros()
        divisor = out.define_next("pivot", "number", out.number(-entries.pop(pivot)))
        rows[pivot] = []
        for i, entry in entries.items():
            rows.setdefault(i, [(before + i, "one")]).append((before + pivot, f"(over {out.number(entry)} {divisor})"))
    for i, row in rows.items():
        yield f"(ix {before + i + 1}, {out.terms(row)})"


def evidence_text(out: Witness, blocks: Sequence[tuple[int, PsdWitness]], multiple: int = 1) -> str:
    """Each witness comes with the number of rows before its block."""
    squares: list[str] = []
    projection: list[str] = []
    columns: list[str] = []
    scale: list[tuple[int, int]] = []
    for before, witness in blocks:
        squares += [square_text(out, square, before, multiple) for square in witness.squares]
        projection += _projection(out, witness, before)
        if witness.factor is not None:
            columns += _columns(out, witness.factor, {pivot for pivot, _ in witness.null_vectors}, before, multiple)
        scale += [(before + i, entry) for i, entry in witness.scale.items()]
    text = f"(Dominant {out.vector(scale)})"
    for rule, kind, items in [
        ("Less", "square", columns),
        ("Congruent", "positive * terms positive", projection),
        ("Less", "square", squares),
    ]:
        if items:
            text = f"({rule} {out.listed('evidence', kind, items)} {text})"
    return text
