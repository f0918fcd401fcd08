"""Submodules of Z_m^d or GF(q)^d in Howell's normal form. The modulus need not be prime."""

from collections.abc import Iterable, Iterator
from heapq import heapify, heappop, heappush
from math import gcd, prod

from pircheck.algebra.rings import Ring
from pircheck.algebra.span import Vector, add_multiple, combination


class Subgroup:
    """Two subgroups are equal exactly when their `rows` are.

    A row's pivot is its lowest column, and its entry there divides the modulus.
    """

    def __init__(self, ring: Ring, generators: Iterable[Vector]) -> None:
        self.ring = ring
        self.rows: dict[int, Vector] = {}
        pending = [dict(generator) for generator in generators]
        while pending:
            pending += self._insert(pending.pop())
        for pivot in sorted(self.rows, reverse=True):
            row = self.rows.pop(pivot)
            self.rows[pivot] = self.least(row)
        self.rows = dict(sorted(self.rows.items()))

    def _insert(self, row: Vector) -> list[Vector]:
        """Places a row, and returns the members that have yet to be placed because of it."""
        ring, m = self.ring, self.ring.size
        while row:
            column = min(row)
            entry, known = row[column], self.rows.get(column)
            if known and entry % known[column] == 0:
                add_multiple(ring, row, known, ring.neg(entry // known[column]))
            elif ring.is_unit(entry):
                self.rows[column] = combination(ring, [(row, ring.inverse(entry))])
                return [known] if known else []
            else:
                lead = known[column] if known else m
                divisor = gcd(entry, lead)
                mine = pow(entry // divisor, -1, lead // divisor)
                theirs = (divisor - mine * entry) // lead % m
                new = self.rows[column] = combination(ring, [(row, mine), (known or {}, theirs)])
                # The multiple whose pivot vanishes is what sets this form apart from an echelon.
                return [row, known or {}, combination(ring, [(new, m // divisor)])]
        return []

    def least(self, vector: Vector) -> Vector:
        """The lexicographically least member of the vector's coset."""
        rest = dict(vector)
        columns = list(rest)
        heapify(columns)
        while columns:
            column = heappop(columns)
            row = self.rows.get(column)
            if row and (times := rest.get(column, 0) // row[column]):
                for other in row.keys() - rest.keys():
                    heappush(columns, other)
                add_multiple(self.ring, rest, row, self.ring.neg(times))
        return rest

    def order(self) -> int:
        return prod(self.ring.size // row[pivot] for pivot, row in self.rows.items())

    def coset(self, base: Vector) -> Iterator[Vector]:
        members = [base]
        for pivot, row in self.rows.items():
            multiples = range(self.ring.size // row[pivot])
            members = [
                combination(self.ring, [(v, 1), (row, c)]) for v in members for c in multiples
            ]
        return iter(members)
