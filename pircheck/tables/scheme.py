"""Turns a table into a Scheme, which is then checked like any other."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from pircheck.algebra.exact import exact_text
from pircheck.algebra.formula import Formula
from pircheck.model.database import Database
from pircheck.model.notation import Notation
from pircheck.model.queries import Unordered
from pircheck.model.rng import Rng, whole_weights
from pircheck.model.scheme import Scheme
from pircheck.symbolic.case import Outcome
from pircheck.symbolic.forms import Form, Literal, Term, Terms, block_terms, substituted
from pircheck.symbolic.values import value_of
from pircheck.tables.table import Sum, Table
from pircheck.tables.writer import format_sum


def scheme_of(table: Table) -> Scheme:
    """The first draw picks a row. Then each record is shuffled or mixed, if the table says so."""
    X = Database(len(table.records), table.symbols, field=table.field_size)
    layout = X._layout
    weights = tuple(whole_weights([row.probability for row in rows]) for rows in table.blocks)

    def terms(written: Sum) -> Terms:
        return {Term(record, symbol): c for record, symbol, c in written}

    def query(rng: Rng, want: int) -> list[Any]:
        row = table.blocks[want][value_of(rng._source.weighted(weights[want]))]
        cells = [[terms(written) for written in cell] for cell in row.cells]
        if table.shuffle & {"mix", "symbols"}:
            mixed = [rng.mix(record) for record in X] if "mix" in table.shuffle else []
            labels = [] if mixed else [rng._source.injection(X.R, X.R) for _ in X]

            def image(term: Term) -> Terms:
                if mixed:
                    return mixed[term.record][term.block]._terms
                return block_terms(term.record, 0, labels[term.record][term.block])

            cells = [[substituted(layout.field, form, image) for form in cell] for cell in cells]
        send = tuple if table.as_written else Unordered
        return [send(Form(layout, form) for form in cell) for cell in cells]

    def storage(server: int) -> Sequence[Form] | None:
        held = table.storage.get(server)
        return None if held is None else [Form(layout, terms(written)) for written in held]

    scheme = Scheme(
        table.servers,
        X,
        query,
        storage=storage,
        shuffle_servers="servers" in table.shuffle,
        name=table.source,
    )
    scheme._notation = _TableNotation(X, table)
    scheme._claims = [_claim(name, exact_text(value)) for name, value in table.claims.items()]
    return scheme


def _claim(name: str, value: str) -> Formula:
    """Built directly, since a table's numbers may be longer than a formula's text may be."""
    text = f"{name} = {value}"
    sides = (
        Formula("name", (), text, 0, len(name)),
        Formula("number", (), text, len(name) + 3, len(text)),
    )
    return Formula("=", sides, text, 0, len(text))


class _TableNotation(Notation):
    def __init__(self, database: Database, table: Table) -> None:
        super().__init__(database)
        self._table = table

    def record(self, record: int) -> str:
        return self._table.records[record]

    def block(self, record: int, block: int) -> str:
        return self._table.symbol_name(record, block)

    def form(self, form: Literal) -> str:
        return format_sum(self._table, form)

    def query(self, value: Any) -> str:
        return ", ".join(self.form(form._literal()) for form in value) or "-"

    def line(self, wanted: int, outcome: Outcome) -> int | None:
        return self._table.blocks[wanted][outcome[0]].line or None
