"""Disjoint recovery sets of a linear storage code: what makes it a PIR code."""

from __future__ import annotations

from collections.abc import Sequence

from pircheck.algebra.rings import Ring
from pircheck.algebra.span import Span, Vector
from pircheck.budget import Budget

Servers = tuple[int, ...]


def disjoint_recovery_sets(
    field: Ring, stored: Sequence[Sequence[Vector]], target: Vector, count: int, budget: Budget
) -> list[Servers]:
    """`count` disjoint sets of servers that each span the target, or else as many as there are.

    Minimal sets are found smallest first, and packed as soon as they are.
    """
    minimal: list[Servers] = []
    best: list[Servers] = []
    short: list[tuple[Servers, Span]] = [((), Span(field))]
    while short and len(best) < count:
        larger, known = [], len(minimal)
        for servers, span in short:
            for server in range(servers[-1] + 1 if servers else 0, len(stored)):
                budget.spend(steps=10 + 5 * len(stored[server]) + len(minimal))
                grown, members = span.copy(), (*servers, server)
                # A server that adds nothing is in no minimal set with these.
                if not sum(map(grown.add, stored[server])):
                    continue
                if target not in grown:
                    larger.append((members, grown))
                elif not any(set(members).issuperset(own) for own in minimal):
                    minimal.append(members)
        short = larger
        if len(minimal) > known:
            best = _packing(minimal, count, budget)
    return best


def _packing(sets: Sequence[Servers], count: int, budget: Budget) -> list[Servers]:
    best: list[Servers] = []
    for number, first in enumerate(sets):
        if len(best) == count or len(sets) - number <= len(best):
            break
        budget.spend(steps=len(sets))
        rest = [other for other in sets[number + 1 :] if set(first).isdisjoint(other)]
        best = max(best, [first, *_packing(rest, count - 1, budget)], key=len)
    return best
