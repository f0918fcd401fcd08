"""Expressions in the user's draws. A node stands for an integer; equal nodes are equal integers."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from pircheck.algebra.rings import BinaryField, Ring, integers_mod
from pircheck.algebra.span import add_multiple


class Draw(NamedTuple):
    """A uniform element of a ring. It appears only inside an Affine."""

    id: int
    ring: Ring


class Biased(NamedTuple):
    """A position in `weights`, drawn in proportion to them. All are positive."""

    id: int
    weights: tuple[int, ...]


class Shuffle(NamedTuple):
    """A uniform injection into range(size)."""

    id: int
    size: int


class Label(NamedTuple):
    shuffle: Shuffle
    position: int


class Matrix(NamedTuple):
    """A uniform invertible matrix."""

    id: int
    field: Ring
    size: int


class Row(NamedTuple):
    matrix: Matrix
    position: int


class Affine(NamedTuple):
    """A combination of draws, computed in their ring."""

    ring: Ring
    constant: int
    terms: tuple[tuple[Draw, int], ...]


class Sum(NamedTuple):
    """A combination of other nodes, computed in the integers."""

    constant: int
    terms: tuple[tuple[Node, int], ...]


class Apply(NamedTuple):
    """Any other operation: `build(*args)`, which lies between `low` and `high`."""

    build: Callable[..., Node]
    args: tuple[Any, ...]
    low: int
    high: int
    # The number of nodes below, which a caller keeps small: hashing visits them all.
    weight: int


Node: TypeAlias = int | Affine | Biased | Label | Sum | Apply
# The unit of independence: distinct variables are independent.
Variable: TypeAlias = Draw | Biased | Shuffle | Matrix


def bare(draw: Draw) -> Affine:
    return Affine(draw.ring, 0, ((draw, 1),))


@lru_cache(maxsize=2**16)
def uniform(number: int, ring: Ring) -> Affine:
    """Runs share these objects, which makes comparing them quick."""
    return bare(Draw(number, ring))


@lru_cache(maxsize=256)
def labels(shuffle: Shuffle, count: int) -> tuple[Label, ...]:
    return tuple(Label(shuffle, position) for position in range(count))


def children(node: Sum | Apply) -> Iterator[Node]:
    parts = (term for term, _ in node.terms) if isinstance(node, Sum) else node.args
    return (part for part in parts if isinstance(part, tuple))  # type: ignore[misc]


def variables(node: Node | Row | None) -> list[Variable]:
    if isinstance(node, Affine):
        return [draw for draw, _ in node.terms]
    if isinstance(node, Label | Row):
        return [node[0]]
    if isinstance(node, Sum | Apply):
        return list(dict.fromkeys(v for child in children(node) for v in variables(child)))
    return [node] if isinstance(node, Biased) else []


def bounds(node: Node) -> tuple[int, int]:
    """No value lies outside these."""
    if isinstance(node, Affine):
        return 0, node.ring.size - 1
    if isinstance(node, int):
        return node, node
    if isinstance(node, Label):
        return 0, node.shuffle.size - 1
    if isinstance(node, Biased):
        return 0, len(node.weights) - 1
    if isinstance(node, Apply):
        return node.low, node.high
    low = high = node.constant
    for term, times in node.terms:
        least, most = bounds(term)
        low += times * (least if times > 0 else most)
        high += times * (most if times > 0 else least)
    return low, high


def weight(node: Node) -> int:
    if isinstance(node, Sum):
        return sum(map(weight, children(node)))
    return node.weight if isinstance(node, Apply) else 0


def unshifted(node: Node) -> tuple[Node, int]:
    """The node as a simpler one plus a constant."""
    if isinstance(node, Sum) and len(node.terms) == 1 and node.terms[0][1] == 1:
        return node.terms[0][0], node.constant
    return node, 0


def shifted(node: Node, by: int) -> Node:
    return (
        Sum(by, ((node, 1),))
        if by and isinstance(node, Label | Affine)
        else linear([(node, 1)], by)
    )


def linear(terms: Iterable[tuple[Node, int]], constant: int = 0) -> Node:
    """A combination in the integers."""
    total: dict[Node, int] = {}
    for node, times in terms:
        if isinstance(node, int):
            constant += times * node
        elif isinstance(node, Sum):
            constant += times * node.constant
            for inner, own in node.terms:
                total[inner] = total.get(inner, 0) + times * own
        else:
            total[node] = total.get(node, 0) + times
    kept = tuple(item for item in total.items() if item[1])
    if len(kept) == 1 and kept[0][1] == 1 and not constant:
        return kept[0][0]
    return Sum(constant, kept) if kept else constant


def ring_linear(ring: Ring, terms: Iterable[tuple[Node, int]], constant: int = 0) -> Node:
    """A combination in a ring, of nodes that stand for its elements."""
    total: dict[Draw, int] = {}
    others: list[Node] = []
    for node, times in terms:
        if isinstance(node, int):
            constant = ring.add(constant, ring.mul(times, node))
        elif isinstance(node, Affine) and node.ring is ring:
            constant = ring.add(constant, ring.mul(times, node.constant))
            add_multiple(ring, total, dict(node.terms), times)
        elif times:
            others += (node, times)
    affine = Affine(ring, constant, tuple(sorted(total.items()))) if total else constant
    if not others:
        return affine
    if affine == 0 and others[1:] == [1]:
        low, high = bounds(others[0])
        if low >= 0 and high < ring.size:
            return others[0]
    return _apply(_ring_terms, (ring, affine, 1, *others), 0, ring.size - 1)


def _ring_terms(ring: Ring, *flat: Any) -> Node:
    return ring_linear(ring, zip(flat[::2], flat[1::2], strict=True))


def ring_product(ring: Ring, a: Node, b: Node) -> Node:
    if isinstance(a, int):
        return ring_linear(ring, [(b, a)])
    if isinstance(b, int):
        return ring_linear(ring, [(a, b)])
    return _apply(ring_product, (ring, a, b), 0, ring.size - 1)


def remainder(node: Node, modulus: int) -> Node:
    """node % modulus, for a positive modulus."""
    if isinstance(node, int):
        return node % modulus
    low, high = bounds(node)
    ring = integers_mod(modulus)
    if isinstance(node, Sum):
        terms = [(term, times % modulus) for term, times in node.terms]
        reduced = ring_linear(ring, terms, node.constant % modulus)
    else:
        reduced = ring_linear(ring, [(node, 1 % modulus)])
    return node if isinstance(reduced, Apply) and low >= 0 and high < modulus else reduced


def product(a: Node, b: Node) -> Node:
    if isinstance(a, int):
        return linear([(b, a)])
    if isinstance(b, int):
        return linear([(a, b)])
    corners = [x * y for x in bounds(a) for y in bounds(b)]
    return _apply(product, (a, b), min(corners), max(corners))


def quotient(node: Node, divisor: int) -> Node:
    """node // divisor, for a positive divisor."""
    low, high = bounds(node)
    if low // divisor == high // divisor:
        return low // divisor
    return _apply(quotient, (node, divisor), low // divisor, high // divisor)


def bitwise(operation: Callable[[int, int], int], a: Node, b: Node) -> Node:
    """`and`, `or` or `xor`, of nodes that are never negative."""
    if isinstance(a, int) and isinstance(b, int):
        return operation(a, b)
    bits = max(bounds(a)[1], bounds(b)[1]).bit_length()
    if bits <= 1 and operation is operator.xor:
        return remainder(linear([(a, 1), (b, 1)]), 2)
    if bits <= 1 and operation is operator.and_:
        return product(a, b)
    return _apply(bitwise, (operation, a, b), 0, (1 << bits) - 1)


def lookup(index: Node, *values: int) -> Node:
    """values[index], for an index that is always in range."""
    if isinstance(index, int):
        return values[index]
    return _apply(lookup, (index, *values), min(values), max(values))


def indicator(node: Node, value: int) -> Node:
    return int(node == value) if isinstance(node, int) else _apply(indicator, (node, value), 0, 1)


def as_element(field: Ring, node: Node) -> Node | None:
    """The field element that an integer stands for, or None if that depends on its value."""
    if not isinstance(field, BinaryField):
        return remainder(node, field.size)
    if isinstance(node, int):
        return field.element(node)
    low, high = bounds(node)
    return node if low >= 0 and high < field.size else None


def _apply(build: Callable[..., Node], args: tuple[Any, ...], low: int, high: int) -> Apply:
    below = sum(weight(arg) for arg in args if isinstance(arg, Sum | Apply))
    return Apply(build, args, low, high, below + 1)
