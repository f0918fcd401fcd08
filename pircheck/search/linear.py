"""The exact optimum over all linear schemes with everything stored, on orbits of subspaces."""

from collections import Counter
from collections.abc import Hashable, Iterator
from fractions import Fraction
from itertools import permutations

from pircheck.clock import Clock
from pircheck.kernel.search_linear import Orbits, Path
from pircheck.kernel.search_problem import Problem, in_integers
from pircheck.kernel.subspaces import Map, Space, apply, image, leaders, mixes, span
from pircheck.search.evidence import Bound, weight_rows
from pircheck.search.program import Column, Solution, generate, total
from pircheck.search.schemes import Block, Forms, build, spread
from pircheck.tables.table import Table

# For each server, a subspace and the length of its answer.
Asked = tuple[tuple[Space, int], ...]


def best_linear(problem: Problem, clock: Clock) -> tuple[Bound, Table | None]:
    orbits = Orbits(problem)

    def offers(solution: Solution) -> Iterator[Column]:
        for bits, most, _, path in orbits.rows(in_integers(solution.weights)[0], clock.check):
            entries: Counter[Hashable] = Counter(query for query, _, _ in path)
            entries.update({(): problem.n - len(path), total(): 1})
            yield Column(problem.cost(bits, most), entries, path)

    # One unknown for each query up to renaming: its probability, whichever record is wanted.
    leading = {orbits.leader[query] for query in orbits.queries}
    renamings = sorted({tuple(sorted(orbits.views(query))) for query in leading})
    start = [Column(0, {view: -views.count(view) for view in views}) for views in renamings]
    solution = generate(start, offers, problem.most_bits + 2, clock)
    bound = Bound(solution.value, "linear", "linear", weight_rows(solution.weights))
    if solution.value is None:
        return bound, None
    return bound, _table(orbits, [(_walk(orbits, path), p) for path, p in solution.rows])


def _walk(orbits: Orbits, path: Path) -> Asked:
    """A row that passes through these orbits."""
    row: list[tuple[Space, int]] = []
    known: Space = ()
    for orbit, length, after in path:
        leader = orbits.leader
        fits = (q for q in orbits.queries if leader[q] == orbit and leader[span(q, known)] == after)
        row.append((next(fits), length))
        known = span(row[-1][0], known)
    return tuple(row)


def _table(orbits: Orbits, rows: list[tuple[Asked, Fraction]]) -> Table:
    """Under `shuffle: mix`, with unwanted records in every order.

    A server sees forms, not their span. So all subspaces that mixing can reach from each other
    get bases that it can reach from each other.
    """
    problem = orbits.problem
    k, R = problem.k, problem.R
    maps = mixes(k, R)
    mixed = leaders(orbits.queries, maps)
    bases = _bases(mixed, maps)

    def forms(query: Space, length: int) -> Forms:
        return bases[query] + bases[query][:1] * (length - len(query))

    def wanting(record: int) -> tuple[Block, list[str]]:
        others = [j for j in range(k) if j != record]
        block: Block = []
        for row, probability in rows:
            kinds = {}
            for order in permutations(others):
                renaming = [1 << j * R + i for j in (record, *order) for i in range(R)]
                moved = [(image(renaming, query), length) for query, length in row]
                kinds[tuple(sorted((mixed[query], length) for query, length in moved))] = moved
            share = probability / len(kinds)
            block += [(tuple(forms(*cell) for cell in moved), share) for moved in kinds.values()]
        return spread(block)

    blocks, shuffles = zip(*map(wanting, range(k)), strict=True)
    return build(problem, blocks, shuffles[0] + ["mix"] * (R > 1))


def _bases(mixed: dict[Space, Space], maps: list[Map]) -> dict[Space, Forms]:
    bases: dict[Space, Forms] = {leader: leader for leader in mixed.values()}
    reached = list(bases)
    for query in reached:
        for mapping in maps:
            moved = tuple(apply(mapping, form) for form in bases[query])
            if (other := span(moved)) not in bases:
                bases[other] = moved
                reached.append(other)
    return bases
