"""Isomorphism and recovery sets against brute force."""

import random
from itertools import combinations, permutations, product

from hypothesis import given
from hypothesis import strategies as st

from pircheck.algebra.configurations import Configuration, Item
from pircheck.algebra.graphs import Graph
from pircheck.algebra.recovery_sets import disjoint_recovery_sets
from pircheck.algebra.rings import finite_field
from pircheck.algebra.span import Span, relations
from pircheck.budget import Budget

PAIRS = list(combinations(range(6), 2))
SEEDS = st.integers(0, 2**32)


@given(SEEDS)
def test_graphs(seed):
    dice = random.Random(seed)
    size, names = dice.randrange(len(PAIRS)), dice.sample(range(6), 6)

    def renamed(edges, names):
        return {tuple(sorted((names[u], names[v]))) for u, v in edges}

    first = set(dice.sample(PAIRS, size))
    second = dice.choice([renamed(first, names), set(dice.sample(PAIRS, size))])
    images = [renamed(first, names) for names in permutations(range(6))]
    a, b = (Graph([0] * 6, [(u, v, 0) for u, v in edges]) for edges in (first, second))
    assert a.matches(b, Budget("test")) == (second in images)
    assert a.automorphisms(Budget("test")) == images.count(first)


@given(SEEDS)
def test_configurations(seed):
    dice = random.Random(seed)
    field = finite_field(dice.choice([2, 3, 4]))
    plane = [{j: x for j, x in enumerate(v) if x} for v in product(range(field.size), repeat=2)]
    pairs = list(product(plane, plane[: dice.choice([2, len(plane)])]))

    def pattern(items):
        return [relations(field, vectors) for vectors in zip(*items, strict=True)]

    first = dice.sample(pairs, dice.randint(2, 5))
    second = dice.sample(dice.choice([first, pairs]), len(first))
    images = [pattern(order) for order in permutations(first)]
    a, b = (Configuration(field, [Item(0, v) for v in items]) for items in (first, second))
    assert a.matches(b, Budget("test")) == (pattern(second) in images)
    assert a.automorphisms(Budget("test")) == images.count(pattern(first))


@given(SEEDS)
def test_recovery_sets(seed):
    dice, field, target = random.Random(seed), finite_field(2), {0: 1}
    stored = [[{j: 1 for j in range(3) if dice.random() < 0.5}] for _ in range(6)]

    def recovers(servers):
        return target in Span(field, (vector for r in servers for vector in stored[r]))

    most = max(
        sum(recovers(r for r in range(6) if owner[r] == own) for own in range(3))
        for owner in product(range(3), repeat=6)
    )
    sets = disjoint_recovery_sets(field, stored, target, 3, Budget("test"))
    assert len(sets) == most and all(map(recovers, sets))
    assert len({r for own in sets for r in own}) == sum(map(len, sets))
