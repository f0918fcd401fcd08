"""Bounds for linear schemes over GF(2) in which each server stores a subspace of its choice.

A code is what the servers store. Storing more never hurts, so each holds as much as it may, and
a query is a subspace of that. For each code the certificate weighs each query, at each server,
for each wanted record. If the weights of a query add up to at least 0 over the records, privacy
makes the mean cost at least the average over the records of the least cost - weight of a row.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from .fields import Rejected
from .search_problem import Beyond, Problem, Tick, in_integers, only_known, read_weights
from .subspaces import Space, image, mixes, orbit, span, subspaces, swap

MOST_CODES = 50_000_000
MOST_SYMMETRIES = 1500
MOST_ROWS = 200_000

# One subspace for each server.
Spaces = tuple[Space, ...]


def codes(problem: Problem, tick: Tick = lambda: None) -> Iterator[Spaces]:
    """At least one code from each orbit under renaming servers and records and changing bases.

    A code is a sorted list of indices, and is skipped if a symmetry makes a start of it smaller,
    for then it makes the whole smaller. The least code of an orbit is never skipped, whichever
    symmetries are tried.
    """
    n, k, R = problem.n, problem.k, problem.R
    stores = [space for space in subspaces(k * R) if len(space) == problem.held]
    if (count := math.comb(len(stores) + n - 1, n)) > MOST_CODES:
        raise Beyond(f"{n} servers have {count} storage codes, past the limit of {MOST_CODES}")
    index = {store: i for i, store in enumerate(stores)}
    maps = mixes(k, R) + [swap(j - 1, j, k, R) for j in range(1, k)]
    generators = [tuple(index[image(mapping, store)] for store in stores) for mapping in maps]
    moves = orbit(tuple(index.values()), generators, _compose, MOST_SYMMETRIES)

    def extend(code: list[int]) -> Iterator[Spaces]:
        tick()
        if any(sorted([move[i] for i in code]) < code for move in moves):
            return
        if len(code) == n:
            yield tuple(stores[i] for i in code)
        for i in range(max(code, default=0), len(stores)) if len(code) < n else ():
            yield from extend([*code, i])

    return extend([])


def _compose(first: tuple[int, ...], second: tuple[int, ...]) -> tuple[int, ...]:
    return tuple([first[i] for i in second])


def usable_rows(problem: Problem, code: Spaces) -> list[list[Spaces]]:
    """For each record, the rows that decode it and that a private scheme might use."""
    inner = [query for query in subspaces(problem.held) if len(query) <= problem.longest]
    wanted = [tuple(1 << j * problem.R + i for i in range(problem.R)) for j in range(problem.k)]
    # A query that is used for one record is used for every record, so it leaves room for each.
    queries = [
        [
            query
            for query in (image(store, query) for query in inner)
            if all(len(span(bits, query)) <= problem.most_bits for bits in wanted)
        ]
        for store in code
    ]
    blocks = [_decoding(queries, bits, problem.most_bits) for bits in wanted]
    while True:
        sent = [{asked for row in block for asked in enumerate(row)} for block in blocks]
        common = set.intersection(*sent)
        if all(asked == common for asked in sent):
            return blocks
        blocks = [[row for row in block if common.issuperset(enumerate(row))] for block in blocks]


def _decoding(queries: list[list[Space]], wanted: Space, most_bits: int) -> list[Spaces]:
    rows: list[tuple[Spaces, Space, int]] = [((), (), 0)]
    for options in queries:
        # Rows that know the same, for the same bits, go on in the same ways.
        ways: dict[tuple[Space, int], list[tuple[Space, Space, int]]] = {}
        for _, known, bits in rows:
            if (known, bits) not in ways:
                fitting = (query for query in options if bits + len(query) <= most_bits)
                steps = ((query, span(query, known), bits + len(query)) for query in fitting)
                # Each dimension of the record that is still missing takes one more bit.
                ways[known, bits] = [
                    (query, more, sent)
                    for query, more, sent in steps
                    if sent + len(span(wanted, more)) - len(more) <= most_bits
                ]
        if sum(len(ways[known, bits]) for _, known, bits in rows) > MOST_ROWS:
            raise Beyond(f"a storage code has over {MOST_ROWS} rows")
        rows = [
            ((*row, query), more, sent)
            for row, known, bits in rows
            for query, more, sent in ways[known, bits]
        ]
    return [row for row, known, _ in rows if span(wanted, known) == known]


def storage(problem: Problem, rows: list[Any]) -> Fraction | None:
    if problem.longest > problem.held:
        raise Beyond("this argument does not cover padded answers")
    weights, scale = in_integers(read_weights(rows))
    values, places, records = [], set(), range(problem.k)
    for code in codes(problem):
        blocks = usable_rows(problem, code)
        for server, query in {asked for row in blocks[0] for asked in enumerate(row)}:
            own = [(code, server, j, query) for j in records]
            places.update(own)
            if sum(weights.get(at, 0) for at in own) < 0:
                raise Rejected(f"the multipliers of {own[0]} and its like add up to less than 0")
        least = [
            min(
                scale * problem.cost(sum(map(len, row)), max(map(len, row)))
                - sum(weights.get((code, i, j, query), 0) for i, query in enumerate(row))
                for row in block
            )
            for j, block in enumerate(blocks)
            if block
        ]
        if least:
            values.append(Fraction(sum(least), scale * problem.k))
    only_known(weights, places)
    return min(values, default=None)
