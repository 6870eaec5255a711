"""The rank rule: independence by a minor that is a unit modulo some number. See proofs/rank.md."""

from collections.abc import Mapping, Sequence
from math import gcd
from typing import Any

from exactcheck import fields
from exactcheck.fields import require


def check_rank(vectors: Sequence[Mapping[int, int]], width: int, needed: int, data: Any) -> None:
    """The integer vectors span at least `needed` dimensions."""
    fields.record(data, "a rank witness", "modulus pivots")
    [modulus] = fields.integers([data["modulus"]], "the modulus", 1)
    require(1 < modulus < 2**256, "the modulus must be above 1 and below 2**256")
    done: list[tuple[int, dict[int, int]]] = []
    for pivot in fields.items(data["pivots"], "the pivots", needed):
        which, column = fields.items(pivot, "a pivot", 2)
        row = dict(vectors[fields.index(which, "a pivot's vector", len(vectors))])
        for earlier, unit_row in done:
            if factor := row.get(earlier, 0) % modulus:
                for j, value in unit_row.items():
                    row[j] = row.get(j, 0) - factor * value
        value = row.get(fields.index(column, "a pivot's coordinate", width), 0)
        require(gcd(value, modulus) == 1, f"the pivot {pivot} is not invertible, so independence is not shown")
        inverse = pow(value, -1, modulus)
        done.append((column, {j: scaled for j, entry in row.items() if (scaled := entry * inverse % modulus)}))
