"""Whether two sets of vector tuples differ only by an invertible map of each space.

Such maps exist exactly when some matching of the items keeps every linear relation.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from math import factorial, prod
from typing import NamedTuple

from pircheck.algebra.partition import components
from pircheck.algebra.rings import Ring
from pircheck.algebra.span import Combiner, Vector, relations
from pircheck.budget import Budget


class Item(NamedTuple):
    colour: Hashable
    # One vector in each space.
    vectors: tuple[Vector, ...]


class Configuration:
    """Distinct items, split into parts that no linear relation joins."""

    def __init__(self, field: Ring, items: Sequence[Item]) -> None:
        circuits: list[list[int]] = []
        colours: list[list[Hashable]] = [[item.colour] for item in items]
        for vectors in zip(*(item.vectors for item in items), strict=True):
            found = [[*r, i] for i, r in enumerate(relations(field, vectors)) if r]
            circuits += found
            copies = Counter(frozenset(vector.items()) for vector in vectors)
            for group in _joined(len(items), found):
                for i in group:
                    twins = copies[frozenset(vectors[i].items())]
                    colours[i].append((bool(vectors[i]), len(group), twins))
        self._parts = [
            _Part(field, [Item(tuple(colours[i]), items[i].vectors) for i in order])
            for order in _closing_orders(len(items), circuits)
        ]

    def invariant(self) -> Hashable:
        return frozenset(Counter(part.census for part in self._parts).items())

    def matches(self, other: object, budget: Budget) -> bool:
        if not isinstance(other, Configuration) or self.invariant() != other.invariant():
            return False
        left = list(other._parts)
        for part in self._parts:
            partner = next((theirs for theirs in left if part.matches(theirs, budget)), None)
            if partner is None:
                return False
            left.remove(partner)
        return True

    def automorphisms(self, budget: Budget) -> int:
        copies: Counter[_Part] = Counter()
        for part in self._parts:
            copies[next((known for known in copies if part.matches(known, budget)), part)] += 1
        return prod(p.automorphisms(budget) ** c * factorial(c) for p, c in copies.items())


def _joined(count: int, circuits: list[list[int]]) -> list[list[int]]:
    links: list[list[int]] = [[] for _ in range(count)]
    for number, circuit in enumerate(circuits):
        for i in circuit:
            links[i].append(number)
    return components(links)


def _closing_orders(count: int, circuits: list[list[int]]) -> Iterator[list[int]]:
    """Each part's items, ordered so that relations close early and prune the search."""
    for group in _joined(count, circuits):
        order, members = {group[0]: None}, set(group)
        left = [set(circuit) for circuit in circuits if circuit[0] in members]
        while left := [circuit for circuit in left if not circuit <= order.keys()]:
            touching = (circuit for circuit in left if not circuit.isdisjoint(order))
            order.update(dict.fromkeys(sorted(min(touching, key=lambda c: len(c - order.keys())))))
        yield list(order)


class _Part:
    def __init__(self, field: Ring, items: list[Item]) -> None:
        self.field, self.items = field, items
        self.census = frozenset(Counter(item.colour for item in items).items())
        spaces = zip(*(item.vectors for item in items), strict=True)
        self.relations = list(zip(*(relations(field, vectors) for vectors in spaces), strict=True))

    def matches(self, other: _Part, budget: Budget) -> bool:
        return self.census == other.census and self._extends(other.items, self._start(), budget)

    def automorphisms(self, budget: Budget) -> int:
        """The product of the orbit sizes along a chain of stabilisers."""
        total, placed = 1, self._start()
        for depth in range(len(self.items)):
            steps = list(self._steps(self.items[depth:], placed, budget))
            total *= 1 + sum(self._extends(*step, budget) for step in steps[1:])
            placed = steps[0][1]
        return total

    def _start(self) -> list[Combiner]:
        return [Combiner(self.field, len(self.items)) for _ in self.items[0].vectors]

    def _extends(self, left: list[Item], placed: list[Combiner], budget: Budget) -> bool:
        return not left or any(
            self._extends(*step, budget) for step in self._steps(left, placed, budget)
        )

    def _steps(
        self, left: list[Item], placed: list[Combiner], budget: Budget
    ) -> Iterator[tuple[list[Item], list[Combiner]]]:
        """Each way to choose the image of the next item from those left."""
        depth = len(self.items) - len(left)
        for i, item in enumerate(left):
            if item.colour == self.items[depth].colour:
                budget.spend(steps=20 * len(placed))
                after = [combiner.copy() for combiner in placed]
                if tuple(map(Combiner.append, after, item.vectors)) == self.relations[depth]:
                    yield left[:i] + left[i + 1 :], after
