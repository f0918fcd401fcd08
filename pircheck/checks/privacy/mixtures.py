"""Compares weighted sums of product distributions of one shape, a block of entries at a time."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

from pircheck.algebra.partition import components
from pircheck.budget import Budget
from pircheck.checks.privacy.parts import Part, Point
from pircheck.checks.privacy.pieces import Law, Positions

# A probability under each law, by the law's number. Zeros are left out.
Masses = dict[int, Fraction]


def differing_blocks(laws: Sequence[Law]) -> Iterator[tuple[Positions, list[Law]]]:
    """The common coarsening of the laws' parts, with each law cut down to each block.

    A block on which all agree is left out: it is a common factor.
    """
    width = len(laws[0].slots)
    links: list[list[Positions]] = [[] for _ in range(width)]
    for positions in {positions for law in laws for positions in law.joint}:
        for j in positions:
            links[j].append(positions)
    for block in components(links):
        place = {j: i for i, j in enumerate(block)}
        cut = [
            Law(
                None,
                tuple(law.slots[j] for j in block),
                tuple(tuple(place[j] for j in own) for own in law.joint if own[0] in place),
            )
            for law in laws
        ]
        if len(set(cut)) > 1:
            yield tuple(block), cut


def are_disjoint(laws: Sequence[Law]) -> bool:
    """Whether it is plain that any two of the laws are equal or have no point in common."""
    families = {
        (law.joint, tuple((s.method, s.family) if isinstance(s, Part) else None for s in law.slots))
        for law in laws
    }
    return len(families) == 1


def events(laws: Sequence[Law], budget: Budget) -> list[tuple[Point, Masses]]:
    """Disjoint events that cover the laws, within each of which their ratios are constant.

    Each comes with its least point, and they are in order of that.
    """
    numbers: dict[Law, list[int]] = {}
    for number, law in enumerate(laws):
        numbers.setdefault(law, []).append(number)
    whole = are_disjoint(list(numbers))
    if not whole:
        sizes = (
            math.prod(s.bound() for _, s in law.parts() if isinstance(s, Part)) for law in numbers
        )
        budget.spend(steps=sum(sizes) * (20 + len(laws[0].slots)))
    found: dict[Point, Masses] = {}
    for law, own in numbers.items():
        for point, p in [(least_point(law), Fraction(1))] if whole else _points(law):
            found.setdefault(point, {}).update(dict.fromkeys(own, p))
    return sorted(found.items(), key=lambda event: [_rank(value) for value in event[0]])


def _rank(value: Any) -> tuple[str, Any]:
    return (
        ("", value)
        if isinstance(value, int)
        else ("~", value)
        if isinstance(value, tuple)
        else (repr(value), 0)
    )


def _assembled(width: int, parts: Sequence[tuple[Positions, Point]]) -> Point:
    values = {
        j: value for positions, point in parts for j, value in zip(positions, point, strict=True)
    }
    return tuple(values[j] for j in range(width))


def least_point(law: Law) -> Point:
    parts = [(at, slot.least() if isinstance(slot, Part) else (slot,)) for at, slot in law.parts()]
    return _assembled(len(law.slots), parts)


def _points(law: Law) -> Iterator[tuple[Point, Fraction]]:
    options = [
        [(at, *x) for x in (slot.points() if isinstance(slot, Part) else [((slot,), Fraction(1))])]
        for at, slot in law.parts()
    ]
    for choice in product(*options):
        point = _assembled(len(law.slots), [(at, own) for at, own, _ in choice])
        yield point, math.prod((p for _, _, p in choice), start=Fraction(1))


def times(masses: Masses, more: Masses) -> Masses:
    fewer = masses if len(masses) < len(more) else more
    return {i: masses[i] * more[i] for i in fewer if i in masses and i in more}


def separating_point(signed: dict[Law, Fraction], budget: Budget) -> Point | None:
    """The least point at which the signed sum of the laws is not zero, or None if there is none.

    A prefix of a point weights each law, and the rest of the sum is linear in those weights. So
    only prefixes with independent weights are kept: no more of them than there are laws.
    """
    # Broad laws come first, so that they are the last to become pivots and rows stay sparse.
    laws = sorted(signed, key=lambda law: -sum(isinstance(slot, Part) for slot in law.slots))
    prefixes: list[tuple[dict[int, Hashable], Masses]] = [
        ({}, {i: signed[law] for i, law in enumerate(laws)})
    ]
    for block, cut in differing_blocks(laws):
        steps, longer = events(cut, budget), []
        rows: dict[int, Masses] = {}
        for prefix, masses in prefixes:
            budget.spend(steps=len(steps))
            for point, more in steps:
                weights = times(masses, more)
                if weights and _extends(rows, weights, budget):
                    longer.append(({**prefix, **dict(zip(block, point, strict=True))}, weights))
        prefixes = longer
    for prefix, masses in prefixes:
        if sum(masses.values()):
            return tuple(prefix.get(j, value) for j, value in enumerate(least_point(laws[0])))
    return None


def _extends(rows: dict[int, Masses], weights: Masses, budget: Budget) -> bool:
    """Adds the weights to an echelon basis over the rationals, unless they are in its span."""
    rest = dict(weights)
    while rest:
        budget.spend(steps=5 * len(rest))
        pivot = max(rest)
        if pivot not in rows:
            rows[pivot] = rest
            return True
        ratio = rest[pivot] / rows[pivot][pivot]
        for i, x in rows[pivot].items():
            rest[i] = rest.get(i, 0) - ratio * x
            if not rest[i]:
                del rest[i]
    return False
