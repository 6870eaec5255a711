"""The product L Lᵀ of an integer matrix, many entries at a time. See "The packed product" in proofs/psd.md.

This is only for speed. Its twin, a sum of products for each entry, is in tests/checker/core/test_twins.py.
"""

from collections.abc import Sequence
from operator import mul

from exactcheck.core.symmetric import Rows, Symmetric
from exactcheck.verdicts import require


def gram(indices: Sequence[int], rows: Sequence[Sequence[int]]) -> Symmetric:
    """L Lᵀ, where L has these rows at these increasing indices. A short row ends in zeros."""
    largest_entry = max((sum(map(mul, row, row)) for row in rows), default=0)
    slot_bytes = largest_entry.bit_length() // 8 + 1
    slot_bits = 8 * slot_bytes
    half_slot = 1 << (slot_bits - 1)

    lower: Rows = {}
    # Each column of L so far as one integer, with a slot for each row; and half a slot in each slot.
    packed_columns: list[int] = []
    halves = 0
    for count, (i, row) in enumerate(zip(indices, rows), start=1):
        require(len(row) >= len(packed_columns), "a row of the factor is shorter than the one before it")
        packed_columns += [0] * (len(row) - len(packed_columns))
        packed_columns = [(column << slot_bits) + entry for column, entry in zip(packed_columns, row)]
        halves = (halves << slot_bits) + half_slot

        # The last columns are the shortest integers, so adding from the end is quicker.
        packed_products = sum(map(mul, reversed(row), reversed(packed_columns)))
        slots = (packed_products + halves).to_bytes(count * slot_bytes)
        starts = range(0, len(slots), slot_bytes)
        products = [int.from_bytes(slots[start : start + slot_bytes]) - half_slot for start in starts]
        lower[i] = dict(zip(indices, products))
    return Symmetric(lower, 1)
