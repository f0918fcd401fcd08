"""Rows in which each server is asked for sums that share no symbol, listed up to symmetry.

Such rows are few, and with the symbols of each record shuffled a server learns only which records
each sum draws on. They are a source of schemes and never of bounds, so a row that is left out
can cost an answer but cannot make one wrong.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import lru_cache, reduce
from itertools import chain, permutations, product
from typing import NamedTuple

from pircheck.clock import Clock
from pircheck.errors import TooLarge
from pircheck.kernel.search_problem import Problem

LONGEST_RECORD = 64
MOST_ROWS = 150_000
MOST_SPARE_ROWS = 20_000
_MOST_ORDERED = 7
_MOST_STEPS = 20_000_000

# A set of records, as bits. Record 0 is the wanted one.
Records = int
# What a server sees: the records of each sum, sorted.
Query = tuple[Records, ...]
WANTED = 1


class Part(NamedTuple):
    """`carrier` sends a sum of unwanted symbols; each of `adders` sends it plus a wanted one.

    With no records there is no carrier. With no adders the sum is spare: it is not decoded from,
    and may draw on the wanted record too.
    """

    records: Records
    carrier: int
    adders: tuple[int, ...]


class Plan(NamedTuple):
    parts: tuple[Part, ...]
    queries: tuple[Query, ...]

    def plus(self, part: Part) -> "Plan":
        queries = list(self.queries)
        if part.records:
            queries[part.carrier] = tuple(sorted((*queries[part.carrier], part.records)))
        for server in part.adders:
            queries[server] = tuple(sorted((*queries[server], part.records | WANTED)))
        return Plan((*self.parts, part), tuple(queries))

    @property
    def decoded(self) -> int:
        return sum(len(part.adders) for part in self.parts)

    @property
    def lengths(self) -> list[int]:
        return [len(query) for query in self.queries]


class Plans:
    """Batches of rows that decode record 0, the cheapest first."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock = problem, clock
        self.count, self.limit, self.steps = 0, MOST_ROWS, 0
        self.found: list[Plan] = []

    def repetitive(self) -> Iterator[list[Plan]]:
        """A few rows for long records: one part on all servers, repeated, and one for the rest."""
        problem = self.problem
        servers, plans = tuple(range(min(problem.active, problem.R + 1))), []
        if len(servers) == 1:
            return
        copies, rest = divmod(problem.R, len(servers) - 1)
        for records in self._record_sets(empty := self._empty()):
            plan = reduce(Plan.plus, [Part(records, 0, servers[1:])] * copies, empty)
            places = [(c, a) for c, a in self._places(plan) if len(a) == rest] if rest else []
            plans += [plan.plus(Part(s, *at)) for at in places for s in self._record_sets(plan)]
            plans += [plan] * (not rest)
        yield self._distinct(plan for plan in plans if sum(plan.lengths) <= problem.most_bits)

    def lean(self) -> Iterator[list[Plan]]:
        """The rows in which every sum is decoded from."""
        problem = self.problem
        partial = [self._empty()]
        for overhead in range(min(problem.R, problem.most_bits - problem.R) + 1):
            if overhead:
                partial = self._distinct(new for plan in partial for new in self._mixed(plan))
            batch = self._completed(partial)
            self.found += batch
            yield batch

    def padded(self) -> Iterator[list[Plan]]:
        """The lean rows found so far with one spare sum, then with two, and so on."""
        self.limit = self.count + MOST_SPARE_ROWS
        batch = self.found
        while batch := self._distinct(new for plan in batch for new in self._spare(plan)):
            yield batch

    def _empty(self) -> Plan:
        if self.problem.R > LONGEST_RECORD:
            raise TooLarge(f"rows of sums are listed only for R <= {LONGEST_RECORD}")
        return Plan((), ((),) * self.problem.active)

    def _distinct(self, plans: Iterable[Plan]) -> list[Plan]:
        kept: dict[Hashable, Plan] = {}
        for plan in plans:
            self.clock.check()
            if max(plan.lengths) <= self.problem.longest:
                kept.setdefault(_likeness(plan.queries, self.problem.k), plan)
            self.steps += len(plan.queries) + self.problem.k
            if self.count + len(kept) > self.limit or self.steps > _MOST_STEPS:
                raise TooLarge("there are too many rows of disjoint sums to list")
        self.count += len(kept)
        self.clock.progress("rows of sums", self.count)
        return list(kept.values())

    def _mixed(self, plan: Plan) -> Iterator[Plan]:
        """The row with one more sum of unwanted symbols, and the wanted ones that it hides."""
        room = self.problem.R - plan.decoded
        for carrier, adders in self._places(plan) if room else ():
            if 0 < len(adders) <= room:
                for records in filter(None, self._record_sets(plan)):
                    yield plan.plus(Part(records, carrier, adders))

    def _places(self, plan: Plan) -> Iterator[tuple[int, tuple[int, ...]]]:
        """A carrier and its adders, in each way that the queries so far can tell apart."""
        groups = _alike(plan.queries)
        for carrier, *_ in groups:
            for adders in _subsets([[s for s in group if s != carrier] for group in groups]):
                self.clock.check()
                yield carrier, adders

    def _completed(self, partial: list[Plan]) -> list[Plan]:
        """The rows with the remaining wanted symbols sent bare."""
        plans: list[Plan] = []
        for decoded in range(self.problem.R + 1):
            grown = (
                plan.plus(Part(0, 0, (group[0],)))
                for plan in plans
                for group in _alike(plan.queries)
            )
            plans = self._distinct(chain(grown, (p for p in partial if p.decoded == decoded)))
        return plans

    def _spare(self, plan: Plan) -> Iterator[Plan]:
        if sum(plan.lengths) >= self.problem.most_bits:
            return
        for server, *_ in _alike(plan.queries):
            used = uses(plan.queries[server], self.problem.k)
            full = sum(1 << j for j, use in enumerate(used) if use.bit_count() == self.problem.R)
            for others, wanted in product(self._record_sets(plan), (0, WANTED)):
                if (records := others | wanted) and not records & full:
                    yield plan.plus(Part(records, server, ()))

    def _record_sets(self, plan: Plan) -> list[Records]:
        return _record_sets(tuple(part.records for part in plan.parts), self.problem.k)


@lru_cache(maxsize=4096)
def _record_sets(sums: tuple[Records, ...], k: int) -> list[Records]:
    """Sets of unwanted records, one of each kind that these sums can tell apart."""
    return [sum(2 << j for j in chosen) for chosen in _subsets(_alike(uses(sums, k)[1:]))]


def _alike(items: Sequence[Hashable]) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for place, item in enumerate(items):
        groups.setdefault(item, []).append(place)
    return list(groups.values())


def _subsets(groups: list[list[int]]) -> Iterator[tuple[int, ...]]:
    """One subset for each choice of how many members to take from each group."""
    for starts in product(*([group[:size] for size in range(len(group) + 1)] for group in groups)):
        yield tuple(chain.from_iterable(starts))


def uses(sums: Sequence[Records], k: int) -> list[int]:
    """For each record, the sums that draw on it, as bits."""
    return [sum((records >> j & 1) << i for i, records in enumerate(sums)) for j in range(k)]


@lru_cache(maxsize=1 << 18)
def relabelled(query: Query, order: tuple[int, ...]) -> Query:
    """The query with record `order[j]` renamed j."""
    return tuple(sorted(sum((s >> old & 1) << j for j, old in enumerate(order)) for s in query))


@lru_cache(maxsize=1 << 18)
def _roles(query: Query, k: int) -> list[int]:
    """A digest of the place of each record in the query, which renaming does not change."""
    kinds = [(s.bit_count(), s & WANTED) for s in query]
    whole = tuple(sorted(kinds))
    return [
        hash((whole, *sorted(kind for kind, s in zip(kinds, query, strict=True) if s >> j & 1)))
        for j in range(k)
    ]


def _likeness(queries: tuple[Query, ...], k: int) -> Hashable:
    """Equal only if the servers see the same up to renaming, and usually equal if they do."""
    roles = [sum(role) for role in zip(*(_roles(query, k) for query in queries), strict=True)]
    order = (0, *sorted(range(1, k), key=roles.__getitem__))
    return tuple(sorted(relabelled(query, order) for query in queries))


@lru_cache(maxsize=1 << 18)
def view(query: Query, k: int, wanted: int = 0) -> Hashable:
    """The orbit of the query under the renamings that fix the wanted record: a canonical form."""
    copies = Counter(query)
    if min(len(copies), k - 1) > _MOST_ORDERED:
        raise TooLarge(f"a query of over {_MOST_ORDERED} kinds of sum has too many orders to try")
    others = [j for j in range(k) if j != wanted]
    if len(copies) >= k - 1:
        return min(relabelled(query, (wanted, *order)) for order in permutations(others))
    # With few kinds of sum it is cheaper to try their orders, and to sort the records.
    orders = ((tuple(copies[s] for s in order), uses(order, k)) for order in permutations(copies))
    return min((counts, used[wanted], *sorted(used[j] for j in others)) for counts, used in orders)


def views(query: Query, k: int) -> list[Hashable]:
    """The query's orbit for each wanted record."""
    first: dict[int, int] = {}
    return [view(query, k, first.setdefault(use, j)) for j, use in enumerate(uses(query, k))]
