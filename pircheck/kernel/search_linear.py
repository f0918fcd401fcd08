"""Bounds for linear schemes over GF(2), from a dual of the program over all decodable rows.

A query of d bits is replaced by a subspace of dimension d that holds its forms, or by the whole
space if d > kR. That keeps privacy, decoding and all lengths. The certificate gives a weight y(q)
to each subspace. Let q_j be q with records 0 and j exchanged. If sum_j y(q_j) >= 0 for every q,
then by privacy y(q_wanted) has mean at least 0 at each server. So the mean cost is at least the
least value of cost - sum_i y(q_i) over the rows that decode record 0.

Symmetry only shortens the work. The maps in `Orbits` fix record 0 and permute the others, and y
is constant on their orbits by definition; so one span from each orbit stands for the rest.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from .fields import Rejected
from .search_problem import Beyond, Problem, Tick, in_integers, only_known, read_weights
from .subspaces import Space, decodes, image, leaders, mixes, span, subspaces, swap

MOST_STATES = 1500

# For each server in turn: the orbit of its query, its length, and the orbit of the span so far.
Path = tuple[tuple[Space, int, Space], ...]


class Orbits:
    def __init__(self, problem: Problem) -> None:
        k, R = problem.k, problem.R
        if problem.active * problem.most_bits * problem.longest > MOST_STATES:
            raise Beyond("there are too many servers and bits to list the linear rows")
        spaces = subspaces(k * R)  # Refuses a large database, so it comes before the maps.
        self.problem = problem
        self.swaps = [swap(0, j, k, R) for j in range(k)]
        maps = mixes(k, R) + [swap(j - 1, j, k, R) for j in range(2, k)]
        self.leader = leaders(spaces, maps)
        self.queries = [space for space in self.leader if len(space) <= problem.longest]
        self._moves: dict[Space, set[tuple[Space, Space]]] = {}

    def views(self, query: Space) -> list[Space]:
        """The orbit of q_j for each j."""
        return [self.leader[image(exchange, query)] for exchange in self.swaps]

    def moves(self, before: Space) -> set[tuple[Space, Space]]:
        """The orbits of each query, and of the span once it is added."""
        if before not in self._moves:
            leader = self.leader
            self._moves[before] = {(leader[q], leader[span(q, before)]) for q in self.queries}
        return self._moves[before]

    def rows(
        self, weights: Mapping[Space, int], tick: Tick = lambda: None
    ) -> Iterator[tuple[int, int, int, Path]]:
        """The heaviest decodable rows for each total and longest length: those, and the weight.

        Servers that send nothing have the subspace (), like any other query.
        """
        problem, most_bits = self.problem, self.problem.most_bits
        best: dict[tuple[Space, int, int], tuple[int, Path]] = {((), 0, 0): (0, ())}
        steps: dict[Space, dict[tuple[Space, int], Space]] = {}
        for _ in range(problem.active):
            last, best = best, {}
            for (before, total, most), (weight, path) in last.items():
                tick()
                if before not in steps:
                    steps[before] = self._heaviest(before, weights)
                for (after, length), query in steps[before].items():
                    state = (after, total + length, max(most, length))
                    more = weight + weights.get(query, 0)
                    if total + length <= most_bits and (state not in best or more > best[state][0]):
                        best[state] = (more, (*path, (query, length, after)))
        idle = (problem.n - problem.active) * weights.get((), 0)
        for (space, total, most), (weight, path) in best.items():
            if decodes(space, 0, problem.R):
                yield total, most, weight + idle, path

    def _heaviest(
        self, before: Space, weights: Mapping[Space, int]
    ) -> dict[tuple[Space, int], Space]:
        whole, longest = self.problem.k * self.problem.R, self.problem.longest
        return {
            (after, length): query
            for query, after in sorted(self.moves(before), key=lambda m: weights.get(m[0], 0))
            for length in range(len(query), (longest if len(query) == whole else len(query)) + 1)
        }


def linear(problem: Problem, rows: list[Any]) -> Fraction | None:
    weights, orbits = read_weights(rows), Orbits(problem)
    places = {orbits.leader[query] for query in orbits.queries}
    only_known(weights, places)
    for query in places:
        if sum(weights.get(view, 0) for view in orbits.views(query)) < 0:
            raise Rejected(f"the multipliers of the query {list(query)} add up to less than 0")
    integers, scale = in_integers(weights)
    values = [scale * problem.cost(total, most) - y for total, most, y, _ in orbits.rows(integers)]
    return Fraction(min(values), scale) if values else None
