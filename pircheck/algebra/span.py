"""Spans of sparse vectors over a finite field."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from pircheck.algebra.rings import Ring

# Column to non-zero entry. Columns count from 0.
Vector = dict[int, int]


def add_multiple(ring: Ring, total: dict[Any, int], vector: Mapping[Any, int], by: int) -> None:
    """total += by * vector, in place, keeping no zero entries."""
    if ring.size == 2:
        for column in vector if by else ():
            if total.pop(column, None) is None:
                total[column] = 1
        return
    for column, entry in vector.items():
        value = ring.add(total.get(column, 0), entry if by == 1 else ring.mul(by, entry))
        if value:
            total[column] = value
        else:
            total.pop(column, None)


def combination(ring: Ring, terms: Iterable[tuple[Mapping[int, int], int]]) -> Vector:
    total: Vector = {}
    for vector, by in terms:
        if by:
            add_multiple(ring, total, vector, by)
    return total


class Span:
    """An echelon basis. A row's pivot is its highest column, so high columns are eliminated first.

    Over GF(2) a row is the bits of one integer.
    """

    def __init__(self, field: Ring, vectors: Iterable[Vector] = ()) -> None:
        self.field = field
        self._binary = field.size == 2
        self._rows: dict[int, Any] = {}
        for vector in vectors:
            self.add(vector)

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, vector: Vector) -> bool:
        return not self._reduce(vector)

    def copy(self) -> Span:
        twin = Span(self.field)
        twin._rows = dict(self._rows)
        return twin

    def add(self, vector: Vector) -> bool:
        """Adds a vector, and tells whether the span grew."""
        row = self._reduce(vector)
        if row and self._binary:
            self._rows[row.bit_length() - 1] = row
        elif row:
            pivot = max(row)
            self._rows[pivot] = combination(self.field, [(row, self.field.inverse(row[pivot]))])
        return bool(row)

    def remainder(self, vector: Vector) -> Vector:
        """The vector less a member of the span, so that its highest column is no pivot."""
        return self._unpack(self._reduce(vector))

    def pivots(self) -> Iterable[int]:
        return self._rows.keys()

    def below(self, column: int) -> Iterator[Vector]:
        """A basis of the members that use only columns below this one."""
        return (self._unpack(row) for pivot, row in self._rows.items() if pivot < column)

    def _reduce(self, vector: Vector) -> Any:
        rows = self._rows
        if self._binary:
            bits = 0
            for column in vector:
                bits |= 1 << column
            while bits and (row := rows.get(bits.bit_length() - 1)):
                bits ^= row
            return bits
        rest = dict(vector)
        while rest and (row := rows.get(pivot := max(rest))):
            add_multiple(self.field, rest, row, self.field.neg(rest[pivot]))
        return rest

    def _unpack(self, row: Any) -> Vector:
        if not self._binary:
            return dict(row)
        vector = {}
        while row:
            column = row.bit_length() - 1
            vector[column] = 1
            row ^= 1 << column
        return vector


class Combiner:
    """Writes vectors as combinations of those appended so far, of which there are at most `room`.

    A vector that depends on earlier ones is counted and never used, so each result is unique.
    """

    def __init__(self, field: Ring, room: int) -> None:
        self._span, self._room, self._count = Span(field), room, 0

    def copy(self) -> Combiner:
        twin = Combiner(self._span.field, self._room)
        twin._span, twin._count = self._span.copy(), self._count
        return twin

    def express(self, vector: Vector) -> Vector | None:
        """The coefficient of each appended vector, by its number, or None if there are none."""
        rest = self._span.remainder(self._lift(vector))
        return None if rest and max(rest) >= self._room else rest

    def append(self, vector: Vector) -> Vector | None:
        """Returns what `express` would have, just before."""
        relation = self.express(vector)
        if relation is None:
            self._span.add({**self._lift(vector), self._count: self._span.field.neg(1)})
        self._count += 1
        return relation

    def _lift(self, vector: Vector) -> Vector:
        return {column + self._room: entry for column, entry in vector.items()}


def relations(field: Ring, vectors: Sequence[Vector]) -> list[Vector | None]:
    """Each vector in terms of earlier ones, or None where it is independent of them."""
    combiner = Combiner(field, len(vectors))
    return [combiner.append(vector) for vector in vectors]


def vector_outside(span: Span, size: int, number: int) -> Vector:
    """One of the q^size - q^rank vectors outside a span. Number 0 is the first free unit vector."""
    q, pivots = span.field.size, set(span.pivots())
    inside, outside = divmod(number, q ** (size - len(span)) - 1)
    outside += 1
    vector: Vector = {}
    for column in range(size):
        if outside and column not in pivots:
            outside, digit = divmod(outside, q)
            if digit:
                vector[column] = digit
    for row in span.below(size) if inside else ():
        inside, digit = divmod(inside, q)
        add_multiple(span.field, vector, row, digit)
        if not inside:
            break
    return vector


def independent_count(q: int, size: int, count: int) -> int:
    """How many sequences of `count` independent vectors GF(q)^size has."""
    total = 1
    for rank in range(count):
        total *= q**size - q**rank
    return total
