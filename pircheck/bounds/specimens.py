"""Real schemes to hold a statement against: the extreme ones of a size, each verified."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from pircheck.algebra.exact import Rational
from pircheck.bounds.claim import Case
from pircheck.clock import Clock
from pircheck.kernel.subspaces import span
from pircheck.tables.table import Cell, Row, Table
from pircheck.tables.writer import record_names

MOST_DATABASE_BITS = 8
MOST_SERVERS = 16
_SECONDS = 15
_VERIFIED = ("download", "server_download", "expected_download", "alpha")


class Specimen(NamedTuple):
    """Each of `views` has every measure. They differ in the query that `responses` speaks of."""

    table: Table
    views: list[dict[str, Rational]]


class Specimens:
    """Finds schemes as they are asked for, and keeps them."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self._found: dict[tuple[int, ...], Specimen | None] = {}

    def at(self, case: Case) -> Iterator[Specimen]:
        n, k, R, T = (case[name] for name in ("n", "k", "R", "T"))
        if k * R > MOST_DATABASE_BITS or n > MOST_SERVERS:
            return
        questions: list[Mapping[str, Any]] = [
            {},
            {"maximize": "alpha", "download": R + 1},
            {"minimize": "download"},
            {"minimize": "expected_download"},
            {"maximize": "alpha", "download": n * k * R},
        ]
        for number, question in enumerate(questions):
            if (key := (n, k, R, T, number)) not in self._found:
                table = self._searched(n, k, R, question) if question else _everything(n, k, R)
                self._found[key] = measured(table, T, self.clock) if table else None
            if specimen := self._found[key]:
                yield specimen

    def _searched(self, n: int, k: int, R: int, question: Mapping[str, Any]) -> Table | None:
        from pircheck.search import search

        answer = search(n, k, R, covers="linear", clock=self.clock.within(_SECONDS), **question)
        self.clock.check()
        return answer.scheme


def _everything(n: int, k: int, R: int) -> Table:
    """The first server sends the whole database."""
    cell = tuple(((record, bit, 1),) for record in range(k) for bit in range(R))
    row = Row(Fraction(1), (cell, *[()] * (n - 1)))
    return Table(record_names(k), R, ((row,),) * k)


def measured(table: Table, collude: int, clock: Clock) -> Specimen | None:
    """None unless `verify` finds the table correct and private, and has its exact costs."""
    from pircheck import verify

    clock.check()
    report = verify(table, collude=collude, timeout=clock)
    clock.check()
    costs = {name: getattr(report.costs, name) for name in _VERIFIED}
    if report.verdict != "holds" or None in costs.values():
        return None
    rows = [row.cells for block in table.blocks for row in block if row.probability]
    replies = [sum(map(bool, cells)) for cells in rows]
    costs |= {"fewest_replies": min(replies), "most_replies": max(replies)}

    def responses(*cells: Cell) -> int:
        forms = (sum(1 << j * table.symbols + i for j, i, _ in f) for cell in cells for f in cell)
        return 1 << len(span(tuple(forms)))

    # No shuffle takes a query out of its group, so a group's largest count is exact for one query.
    groups: dict[tuple[int, int, int], int] = {}
    for cells in rows:
        for server, cell in enumerate(cells):
            group = (responses(cell), len(cell), 0 if "servers" in table.shuffle else server)
            others = responses(*cells[:server], *cells[server + 1 :])
            groups[group] = max(groups.get(group, 1), others)
    pairs = sorted({(own, others) for (own, _, _), others in groups.items()}, reverse=True)
    return Specimen(table, [costs | {"responses": a, "other_responses": b} for a, b in pairs])
