"""Isomorphism of coloured graphs, by refinement, individualisation and splitting into components.

Refinement only ever rules a match out. A match is accepted when every vertex has its image.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import count
from math import factorial
from typing import NamedTuple

from pircheck.budget import Budget

# The vertices still to be matched, each with its colour.
Colouring = dict[int, int]
Signature = tuple[int, tuple[tuple[int, int], ...]]


class Graph:
    """Edges are (vertex, vertex, kind). Colours and kinds are small integers from one palette."""

    def __init__(self, colours: Sequence[int], edges: Sequence[tuple[int, int, int]]) -> None:
        self.neighbours: list[list[tuple[int, int]]] = [[] for _ in colours]
        for u, v, kind in edges:
            self.neighbours[u].append((v, kind))
            self.neighbours[v].append((u, kind))
        self._whole = _Side(self, dict(enumerate(colours)))

    def invariant(self) -> Hashable:
        """Equal for isomorphic graphs."""
        colours = self._whole.colours
        for _ in range(3):
            signatures = _Side(self, colours).signatures(colours)
            colours = {v: hash(signatures.get(v, colour)) for v, colour in colours.items()}
        return hash(tuple(sorted(colours.values())))

    def matches(self, other: object, budget: Budget) -> bool:
        return isinstance(other, Graph) and _match(self._whole, other._whole, budget)

    def automorphisms(self, budget: Budget) -> int:
        return _automorphisms(self._whole, budget)


class _Side(NamedTuple):
    graph: Graph
    colours: Colouring

    def signatures(self, changed: Iterable[int]) -> dict[int, Signature]:
        """For each neighbour of these vertices, its colour and then its edges to them."""
        colours, neighbours = self.colours, self.graph.neighbours
        edges: dict[int, list[tuple[int, int]]] = {}
        for u in changed:
            for v, kind in neighbours[u]:
                if v in colours:
                    edges.setdefault(v, []).append((colours[u], kind))
        return {v: (colours[v], tuple(sorted(own))) for v, own in edges.items()}

    def census(self) -> tuple[int, ...]:
        return tuple(sorted(self.colours.values()))

    def open_components(self) -> list[_Side]:
        """What is left without the vertices that are alone in their colour.

        After refinement, the colours of the others record their edges to those.
        """
        sizes = Counter(self.colours.values())
        left = {v: colour for v, colour in self.colours.items() if sizes[colour] > 1}
        found = []
        while left:
            start, colour = left.popitem()
            component, frontier = {start: colour}, [start]
            while frontier:
                for u, _ in self.graph.neighbours[frontier.pop()]:
                    if u in left:
                        component[u] = left.pop(u)
                        frontier.append(u)
            found.append(_Side(self.graph, component))
        return found

    def smallest_colour(self) -> int:
        sizes = Counter(self.colours.values())
        return min(sizes, key=lambda colour: (sizes[colour], colour))

    def coloured(self, colour: int) -> Sequence[int]:
        return [v for v, own in self.colours.items() if own == colour]

    def marked(self, vertex: int) -> _Side:
        return _Side(self.graph, {**self.colours, vertex: -1})


def _refine(sides: list[_Side], budget: Budget) -> list[_Side] | None:
    """Refines the sides with one palette until nothing splits. None if they come to differ."""
    if len({side.census() for side in sides}) > 1:
        return None
    sides = [_Side(side.graph, dict(side.colours)) for side in sides]
    sizes = Counter(sides[0].colours.values())
    fresh = count(max(sizes, default=0) + 1)
    changed = [list(side.colours) for side in sides]
    while changed[0]:
        seen = [side.signatures(own) for side, own in zip(sides, changed, strict=True)]
        budget.spend(steps=10 + 2 * sum(map(len, seen)))
        counts, *others = (Counter(own.values()) for own in seen)
        if any(other.items() != counts.items() for other in others):
            return None
        # One piece of each class keeps its colour, as edges to it follow from those to the rest.
        renamed = {}
        for signature in sorted(counts, key=lambda s: (counts[s], s)):
            if counts[signature] < sizes[signature[0]]:
                renamed[signature] = colour = next(fresh)
                sizes[signature[0]] -= counts[signature]
                sizes[colour] = counts[signature]
        changed = [[v for v, signature in own.items() if signature in renamed] for own in seen]
        for side, own, moved in zip(sides, seen, changed, strict=True):
            side.colours.update((v, renamed[own[v]]) for v in moved)
    return sides


def _match(a: _Side, b: _Side, budget: Budget) -> bool:
    refined = _refine([a, b], budget)
    if refined is None:
        return False
    a, b = refined
    mine, theirs = a.open_components(), b.open_components()
    if len(mine) != len(theirs):
        return False
    if len(mine) == 1 and len(mine[0].colours) == len(a.colours):
        colour = a.smallest_colour()
        marked = a.marked(a.coloured(colour)[0])
        return any(_match(marked, b.marked(v), budget) for v in b.coloured(colour))
    unmatched: dict[Hashable, list[_Side]] = {}
    for side in theirs:
        unmatched.setdefault(side.census(), []).append(side)
    for side in mine:
        # Isomorphism is an equivalence, so the first partner found is as good as any.
        candidates = unmatched.get(side.census(), [])
        partner = next((i for i, c in enumerate(candidates) if _match(side, c, budget)), None)
        if partner is None:
            return False
        del candidates[partner]
    return True


def _automorphisms(side: _Side, budget: Budget) -> int:
    [side] = _refine([side], budget) or []
    parts = side.open_components()
    if len(parts) == 1 and len(parts[0].colours) == len(side.colours):
        first, *others = side.coloured(side.smallest_colour())
        marked = side.marked(first)
        orbit = 1 + sum(_match(marked, side.marked(v), budget) for v in others)
        return orbit * _automorphisms(marked, budget)
    classes: dict[Hashable, list[list[_Side]]] = {}
    for part in parts:
        alike = classes.setdefault(part.census(), [])
        home = next((copies for copies in alike if _match(part, copies[0], budget)), None)
        if home is None:
            alike.append([part])
        else:
            home.append(part)
    total = 1
    for copies in (copies for alike in classes.values() for copies in alike):
        total *= _automorphisms(copies[0], budget) ** len(copies) * factorial(len(copies))
    return total
