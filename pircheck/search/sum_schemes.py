"""The best scheme over given rows of disjoint sums, as a table with its symbols shuffled."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from fractions import Fraction
from itertools import chain

from pircheck.clock import Clock
from pircheck.kernel.search_problem import Problem
from pircheck.search.program import Column, shortlist, solve, total
from pircheck.search.schemes import Block, Forms, build, check_size, spread
from pircheck.search.sums import Plan, Query, relabelled, uses, view, views
from pircheck.tables.table import Table

_SOLVED_WHOLE = 500


def best_rows(
    problem: Problem, plans: Sequence[Plan], clock: Clock
) -> tuple[Fraction, list[tuple[Plan, Fraction]]] | None:
    """The least mean cost, and the probability of each row's orbit when record 0 is wanted.

    With servers and unwanted records in random order, the scheme is private if each query has
    one probability under every renaming of the records. So its orbit, split by the role of the
    wanted record, must be weighted by how many records play each role.
    """
    k = problem.k
    roles: dict[Hashable, Counter[Hashable]] = {}
    columns: dict[Hashable, Column] = {}
    for plan in plans:
        clock.check()
        entries = Counter(view(query, k) for query in plan.queries)
        for query in plan.queries:
            if view(query, k) not in roles:
                roles[view(query, k)] = Counter(views(query, k))
        cost = problem.cost(sum(plan.lengths), max(plan.lengths))
        columns.setdefault(frozenset(entries.items()), Column(cost, entries, plan))
    usable = _usable(list(columns.values()), roles)
    if not problem.measure:
        # Any scheme will do, so lean towards a short table.
        usable = [column._replace(cost=_size(column.row, k)) for column in usable]
    orbits = {frozenset(roles[seen].items()): 0 for column in usable for seen in column.entries}
    program = [column._replace(entries={**column.entries, total(): 1}) for column in usable]
    program += [Column(0, {seen: -count for seen, count in orbit}) for orbit in orbits]
    ceiling = max((int(column.cost) for column in usable), default=0) + 1
    if len(program) > _SOLVED_WHOLE:
        program = shortlist(program, clock)
    solution = solve(program, ceiling, clock)
    if solution.value is None:
        return None
    return solution.value if problem.measure else Fraction(0), solution.rows


def _usable(columns: list[Column], roles: dict[Hashable, Counter[Hashable]]) -> list[Column]:
    """Drops rows with a query that is never used for some other record."""
    while True:
        seen = {name for column in columns for name in column.entries}
        private = {name for name in seen if seen.issuperset(roles[name])}
        if private == seen:
            return columns
        columns = [column for column in columns if private.issuperset(column.entries)]


def _size(plan: Plan, k: int) -> int:
    """Roughly the logarithm of the forms in the row's orbit."""
    alike = Counter(uses([part.records for part in plan.parts], k)[1:]).values()
    orders = math.factorial(k - 1) // math.prod(map(math.factorial, alike))
    return orders.bit_length() + sum(plan.lengths)


def table_of(problem: Problem, rows: list[tuple[Plan, Fraction]], clock: Clock) -> Table:
    k, R = problem.k, problem.R
    # Listing the orbits takes long, so a table that is sure to be too large is refused first.
    sizes = [
        (_fewest_rows(plan, k), sum(map(int.bit_count, chain(*plan.queries)))) for plan, _ in rows
    ]
    check_size(problem, sum(count for count, _ in sizes), sum(map(math.prod, sizes)))
    block: Block = []
    for plan, probability in sorted(rows, key=lambda row: sum(row[0].lengths)):
        plans = _orbit(problem, plan, clock)
        block += [(_forms(other, k, R), probability / len(plans)) for other in plans]
        check_size(problem, len(block), 0)
    block, shuffle = spread(block)
    terms = sum(form.bit_count() for row, _ in block for forms in row for form in forms)
    check_size(problem, len(block), terms)

    def wanting(record: int) -> Block:
        clock.check()
        return [(tuple(_swapped(forms, record, R) for forms in row), p) for row, p in block]

    return build(problem, map(wanting, range(k)), shuffle + ["symbols"] * (R > 1))


def _fewest_rows(plan: Plan, k: int) -> int:
    """At most the size of the row's orbit, which must show every set of m unwanted records."""
    sets = {records >> 1 for query in plan.queries for records in query}
    return max(
        math.comb(k - 1, m) // count for m, count in Counter(map(int.bit_count, sets)).items()
    )


def _swapped(forms: Forms, record: int, R: int) -> Forms:
    differences = ((form ^ form >> record * R) & (1 << R) - 1 for form in forms)
    return tuple(form ^ d ^ d << record * R for form, d in zip(forms, differences, strict=True))


def _orbit(problem: Problem, plan: Plan, clock: Clock) -> list[Plan]:
    """The row under each renaming of the unwanted records that the servers could notice."""
    k = problem.k
    orders = [(*range(j - 1), j, j - 1, *range(j + 1, k)) for j in range(2, k)]
    found = [plan]
    seen: set[tuple[Query, ...]] = {tuple(sorted(plan.queries))}
    for parts, queries in found:
        clock.check()
        check_size(problem, len(found), 0)
        for order in orders:
            renamed = tuple(relabelled(query, order) for query in queries)
            if (key := tuple(sorted(renamed))) not in seen:
                seen.add(key)
                moved = (p._replace(records=relabelled((p.records,), order)[0]) for p in parts)
                found.append(Plan(tuple(moved), renamed))
    return found


def _forms(plan: Plan, k: int, R: int) -> tuple[Forms, ...]:
    """Gives each sum its symbols: the first of each record that are free."""

    def fresh(records: int, taken: int) -> int:
        free = (~taken >> j * R for j in range(k))
        return sum((bits & -bits) << j * R for j, bits in enumerate(free) if records >> j & 1)

    cells: list[list[int]] = [[] for _ in plan.queries]
    taken = 0
    for part in sorted(plan.parts, key=lambda part: (not part.adders, part.records.bit_count())):
        # A spare sum need only avoid the symbols at its own server.
        noise = fresh(part.records, taken if part.adders else sum(cells[part.carrier]))
        taken |= noise
        if noise:
            cells[part.carrier].append(noise)
        for server in part.adders:
            wanted = fresh(1, taken)
            taken |= wanted
            cells[server].append(noise | wanted)
    return tuple(map(tuple, cells))
