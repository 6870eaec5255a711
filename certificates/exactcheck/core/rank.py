"""The rank rule: independence by a minor that is a unit modulo some number. See proofs/rank.md."""

from collections.abc import Mapping, Sequence
from heapq import heappop, heappush
from math import gcd
from typing import NamedTuple

from exactcheck.verdicts import require


class Pivot(NamedTuple):
    vector: int
    coordinate: int


class RankWitness(NamedTuple):
    modulus: int
    pivots: list[Pivot]


def check_rank(vectors: Sequence[Mapping[int, int]], rank: int, witness: RankWitness) -> None:
    """The integer vectors, each given by its nonzero coordinates, span at least `rank` dimensions."""
    modulus = witness.modulus
    require(modulus > 1, "the modulus must be above 1")
    require(len(witness.pivots) == rank, f"the pivots must be a list of length {rank}")
    # Each is 1 at its own pivot's coordinate and 0 at the earlier ones, modulo the modulus.
    reduced_vectors: list[tuple[int, dict[int, int]]] = []
    turn_of_coordinate: dict[int, int] = {}
    for pivot in witness.pivots:
        require(pivot.vector < len(vectors), f"a pivot's vector must be one of the {len(vectors)} there are")
        vector = dict(vectors[pivot.vector])
        # A heap of the earlier pivots at whose coordinates the vector has an entry. A sorted list is a heap.
        # Subtracting one brings in only later pivots' coordinates, so each is cleared once and stays clear.
        turns = sorted(turn_of_coordinate[j] for j in vector if j in turn_of_coordinate)
        while turns:
            coordinate, earlier = reduced_vectors[heappop(turns)]
            factor = vector[coordinate] % modulus
            if factor != 0:
                for j, entry in earlier.items():
                    if j not in vector and j in turn_of_coordinate:
                        heappush(turns, turn_of_coordinate[j])
                    vector[j] = vector.get(j, 0) - factor * entry
        value = vector.get(pivot.coordinate, 0)
        require(gcd(value, modulus) == 1, f"the pivot in vector {pivot.vector} is not invertible, so no rank is shown")
        inverse = pow(value, -1, modulus)
        reduced = {j: entry * inverse % modulus for j, entry in vector.items() if entry % modulus != 0}
        turn_of_coordinate[pivot.coordinate] = len(reduced_vectors)
        reduced_vectors.append((pivot.coordinate, reduced))
