"""Subspaces of GF(2)^(kR), and the relabellings of the database that act on them.

A form is an integer whose bit j*R + i is the coefficient of bit i of record j.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import TypeVar

from .search_problem import Beyond

MOST_BITS = 6

# The reduced basis in increasing order: no form has the leading bit of another.
Space = tuple[int, ...]
# An invertible linear map, as the images of the unit forms.
Map = tuple[int, ...]
Item = TypeVar("Item")


@lru_cache(maxsize=1 << 18)
def span(forms: tuple[int, ...], start: Space = ()) -> Space:
    basis = list(start)
    for form in forms:
        for other in basis:
            form = min(form, form ^ other)
        if form:
            basis = [*(min(other, other ^ form) for other in basis), form]
    return tuple(sorted(basis))


def subspaces(bits: int) -> list[Space]:
    """Each subspace once: it lies below the top bit, or adds one reduced form that has it."""
    if bits > MOST_BITS:
        raise Beyond(f"subspaces are listed only for kR <= {MOST_BITS}")
    spaces: list[Space] = [()]
    for top in range(bits):
        for space in list(spaces):
            leading = sum(1 << form.bit_length() - 1 for form in space)
            spaces += [(*space, 1 << top | low) for low in range(1 << top) if not low & leading]
    return spaces


def apply(mapping: Sequence[int], form: int) -> int:
    result = 0
    for bit, unit in enumerate(mapping):
        if form >> bit & 1:
            result ^= unit
    return result


def image(mapping: Sequence[int], space: Space) -> Space:
    return span(tuple(apply(mapping, form) for form in space))


def decodes(space: Space, record: int, R: int) -> bool:
    """Whether the span holds every bit of the record. A unit form is in the reduced basis."""
    return all(1 << record * R + i in space for i in range(R))


def swap(first: int, second: int, k: int, R: int) -> Map:
    """Exchanges two records."""
    names = {first: second, second: first}
    return tuple(1 << names.get(j, j) * R + i for j in range(k) for i in range(R))


def mixes(k: int, R: int) -> list[Map]:
    """Changes of basis within one record: each adds a bit to its neighbour."""
    pairs = [(j * R + i, j * R + (i + 1) % R) for j in range(k) for i in range(R) if R > 1]
    return [tuple(1 << bit | (bit == a) << b for bit in range(k * R)) for a, b in pairs]


def orbit(
    start: Item, maps: Sequence[Map], act: Callable[[Map, Item], Item], most: float = math.inf
) -> list[Item]:
    """All that the maps can make of `start`, or the nearest `most`."""
    found, seen = [start], {start}
    for item in found:
        for mapping in maps:
            if (other := act(mapping, item)) not in seen and len(found) < most:
                seen.add(other)
                found.append(other)
    return found


def leaders(spaces: Iterable[Space], maps: Sequence[Map]) -> dict[Space, Space]:
    """For each subspace, the first one in its orbit."""
    leader: dict[Space, Space] = {}
    for space in spaces:
        if space not in leader:
            leader.update(dict.fromkeys(orbit(space, maps, image), space))
    return leader
