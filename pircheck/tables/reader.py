"""Reads the .pir format, which docs/tables.md describes."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain
from math import lcm

from pircheck.errors import InputError
from pircheck.tables import limits
from pircheck.tables.cells import TOO_MANY_TERMS, CellReader, refuse_many_terms
from pircheck.tables.files import read_text
from pircheck.tables.header import Header, keyword, not_a_header, record_name
from pircheck.tables.names import KEYWORDS, listed, unknown
from pircheck.tables.source import Line, Warnings, harmless, meaningful, quoted, split_lines
from pircheck.tables.spelling import DASH
from pircheck.tables.table import Cell, Row, Sum, Table

_WANT = re.compile(r" *+want(?![^ :]) *+:? *+", re.IGNORECASE | re.ASCII)
_BAD_START = re.compile(
    rf"(?P<header>(?:{'|'.join(KEYWORDS)}|server) )|(?P<plus>\+)"
    rf"|(?P<rule>(?=.*---)[-| ]++$)|(?P<bullet>[-{DASH}] ++[A-Za-z0-9])",
    re.IGNORECASE | re.ASCII,
)
_BAD_STARTS = {
    "header": "a header line among the rows; move it above the first `want`",
    "plus": "a row starts with `+`; join it to the line above, and break only before a `|`",
    "rule": "this could be a ruled line or a row; remove it, or write each cell as `-`",
    "bullet": "this dash could be a bullet, a minus or an empty cell; "
    "remove it, or write `-a1` or `- | a1`",
}


def read_table(path: str | os.PathLike[str]) -> Table:
    """The table in a file. Raises InputError for a mistake, and TooLarge past a limit."""
    name = os.fspath(path)
    return parse_table(read_text(name), name)


def parse_table(text: str, source: str = "table") -> Table:
    """The table in `text`. Messages and warnings call it `source`."""
    name = harmless(source)
    raw = split_lines(text, name)
    refuse_many_terms(raw, name)
    lines = meaningful(raw, name)
    header, want = _header(lines, name)
    warnings = Warnings()
    cells = CellReader(header, warnings)
    storage = {server: _stored(cells, *place) for server, place in header.storage.items()}
    body = _Body(header, cells, warnings)
    blocks = body.read(chain([want], lines))
    for server, (line, _) in header.storage.items():
        if server >= body.servers:
            raise line.error(
                line.skip(),
                f"there is no server {server + 1}: the rows have {_servers(body.servers)}; "
                "correct the number or remove this line",
            )
    return Table(
        records=header.records,
        symbols=header.symbols,
        blocks=blocks,
        field_size=header.field_size,
        shuffle=header.shuffle,
        as_written=header.as_written,
        storage=dict(sorted(storage.items())),
        claims=header.claims,
        source=source,
        warnings=warnings.all(),
    )


def _header(lines: Iterator[Line], source: str) -> tuple[Header, Line]:
    """The header, and the first `want` line."""
    header, last = Header(), None
    for line in lines:
        if _WANT.match(line.text):
            header.close(line)
            return header, line
        if line.text:
            header.read(last := line)
    if last is None:
        raise InputError(
            f"{source}:1:1: the file is empty, or all comment; "
            "a table starts with `records: a b`, and `pircheck new` writes a starter"
        )
    header.close(last)
    raise last.error(
        len(last.text), f"the table has no rows; add `want {header.records[0]}` and rows under it"
    )


def _stored(cells: CellReader, line: Line, at: int) -> tuple[Sum, ...]:
    if (bar := line.text.find("|", at)) >= 0:
        raise line.error(bar, "this line is about one server; write `,` between its forms")
    return cells.cell(line, at)[0]


def _servers(count: int) -> str:
    return f"{count} server{'s' * (count != 1)}"


@dataclass(slots=True)
class _Draft:
    """A row as typed."""

    line: Line
    probability: Fraction | None
    cells: list[Cell] = field(default_factory=list)


class _Body:
    """Reads the `want` blocks."""

    def __init__(self, header: Header, cells: CellReader, warnings: Warnings) -> None:
        self._header, self._cells, self._warnings = header, cells, warnings
        self._wants: dict[int, Line] = {}
        self._blocks: dict[int, tuple[Row, ...]] = {}
        self._first_row = self.servers = 0

    def read(self, lines: Iterable[Line]) -> tuple[tuple[Row, ...], ...]:
        record: int | None = None
        rows: list[_Draft] = []
        closed = False
        for line in lines:
            at = line.skip()
            if want := _WANT.match(line.text):
                self._close(record, rows)
                record, rows = self._want(line, want.end()), []
            elif line.text.startswith("|", at):
                if closed or not rows:
                    raise line.error(
                        at,
                        "a leading bar continues the row above, and none is open; "
                        "remove it, or write `-` before it if server 1 is asked nothing",
                    )
                self._extend(rows[-1], line, at + 1)
            elif line.text:
                rows.append(self._row(line, at))
            closed = line.ends_row
        self._close(record, rows)
        self._fill_in()
        return tuple(self._blocks[record] for record in range(len(self._header.records)))

    def _want(self, line: Line, at: int) -> int:
        records = self._header.records
        if at == len(line.text):
            raise line.error(at, f"`want` names no record; write `want {records[0]}`")
        name, end = record_name(line, at)
        if name not in records:
            raise line.error(at, unknown(name, records))
        if rest := line.text[end:].lstrip(" :"):
            raise line.unexpected(
                len(line.text) - len(rest),
                "`want` takes one record; start its rows on the next line",
            )
        if (record := records.index(name)) in self._wants:
            raise line.error(
                at,
                f"`want {name}` is repeated from line {self._wants[record].number}; "
                "put all its rows in one block, or correct the name",
            )
        self._wants[record] = line
        return record

    def _row(self, line: Line, at: int) -> _Draft:
        row, colon = _Draft(line, None), line.text.find(":")
        if colon >= 0 and (key := keyword(line)):
            raise line.error(
                at,
                f"{quoted(key + ':')} comes after the rows began; move it above the first `want`",
            )
        if colon >= 0 and line.text[at].isalpha():
            if re.match(" *[A-Za-z]+[0-9_[]|.*[|+]", line.text[:colon]):
                raise line.error(colon, "a `:` inside a row; put the probability first, as `1/4:`")
            raise not_a_header(line)
        if colon >= 0:
            row.probability = line.fraction(at, colon, "a probability")
            at = colon + 1
        elif start := _BAD_START.match(line.text, at):
            raise line.error(at, _BAD_STARTS[str(start.lastgroup)])
        self._extend(row, line, at)
        return row

    def _extend(self, row: _Draft, line: Line, at: int) -> None:
        while at <= len(line.text):
            if len(row.cells) == limits.SERVERS:
                raise line.too_large(at, f"the limit is {limits.SERVERS:,} servers")
            cell, end = self._cells.cell(line, at)
            row.cells.append(cell)
            at = end + 1

    def _close(self, record: int | None, rows: list[_Draft]) -> None:
        if record is None:
            return
        want = self._wants[record]
        if not rows:
            raise want.error(want.skip(), "this block has no rows; add one under it, as `a1 | b1`")
        if not self.servers:
            self._first_row, self.servers = rows[0].line.number, len(rows[0].cells)
        for row in rows:
            if len(row.cells) != self.servers:
                raise row.line.error(
                    row.line.skip(),
                    f"this row has {_servers(len(row.cells))}, but the row on line "
                    f"{self._first_row} has {self.servers}; put `|` between servers, "
                    "and write `-` for one that is asked nothing",
                )
        kept = []
        for row, probability in zip(rows, _probabilities(want, rows), strict=True):
            if probability:
                kept.append(Row(probability, tuple(row.cells), row.line.number))
            else:
                self._warnings.add(row.line, row.line.skip(), "a row of probability 0 is dropped")
        self._blocks[record] = tuple(kept)
        self._warn_if_stacked(want, rows)

    def _warn_if_stacked(self, want: Line, rows: list[_Draft]) -> None:
        """Papers often print one choice over several lines of a tabular, a form to a line."""
        if len(rows) > 1 and all(
            row.probability is None
            and "&" in row.line.raw
            and sum(map(len, row.cells)) < self._header.symbols
            for row in rows
        ):
            self._warnings.add(
                want,
                want.skip(),
                "each line of this tabular is read as a choice of its own; "
                "if they are one choice, join each server's forms with commas in one row",
            )

    def _fill_in(self) -> None:
        records = self._header.records
        missing = [record for record in range(len(records)) if record not in self._blocks]
        if not missing:
            return
        if not self._header.swap:
            line = self._header.lines["records"]
            raise line.error(
                line.skip(),
                f"there is no `want` block for {listed(tuple(records[x] for x in missing))}; "
                f"add `want {records[missing[0]]}`, or the header line `other records: swap`",
            )
        first, rows = next(iter(self._blocks.items()))
        size = sum(sum(map(len, cell)) or 1 for row in rows for cell in row.cells)
        if (terms := self._cells.terms + len(missing) * size) > limits.TERMS:
            line = self._header.lines["other records"]
            raise line.too_large(line.skip(), f"swapping makes {terms:,} terms; {TOO_MANY_TERMS}")
        for record in missing:
            self._blocks[record] = _swapped(rows, {first: record, record: first})


def _probabilities(want: Line, rows: list[_Draft]) -> list[Fraction]:
    given = [row.probability for row in rows if row.probability is not None]
    if not given:
        return [Fraction(1, len(rows))] * len(rows)
    denominator, largest = 1, 10**limits.DIGITS
    for row in rows:
        if row.probability is None:
            raise row.line.error(
                row.line.skip(),
                "this row has no probability, but another in its block has; "
                "start every row with one, as `1/4:`, or none",
            )
        # Without a bound, adding fractions takes quadratic time.
        denominator = lcm(denominator, row.probability.denominator)
        if denominator >= largest:
            raise row.line.too_large(
                row.line.skip(),
                f"a block's common denominator has at most {limits.DIGITS:,} digits",
            )
    total = Fraction(sum(p.numerator * (denominator // p.denominator) for p in given), denominator)
    if total != 1:
        raise want.error(
            want.skip(),
            f"the probabilities of this block sum to {quoted(str(total))}, not 1; correct them "
            "(decimals are read exactly, so write a third as 1/3)",
        )
    return given


def _swapped(rows: tuple[Row, ...], other: dict[int, int]) -> tuple[Row, ...]:
    def swap(form: Sum) -> Sum:
        return tuple(sorted([(other.get(x, x), symbol, value) for x, symbol, value in form]))

    return tuple(
        Row(row.probability, tuple(tuple(map(swap, cell)) for cell in row.cells), row.line)
        for row in rows
    )
