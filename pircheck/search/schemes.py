"""Builds tables from rows of forms, works out their costs, and has them verified."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from pircheck.clock import Clock
from pircheck.errors import TooLarge, Undecided
from pircheck.kernel.search_problem import Problem
from pircheck.tables import limits
from pircheck.tables.table import Cell, Row, Sum, Table
from pircheck.tables.writer import record_names

_LONGEST_FIXED = 2000

# What one server is asked for. Bit j*R + i of a form is the coefficient of bit i of record j.
Forms = tuple[int, ...]
Block = list[tuple[tuple[Forms, ...], Fraction]]


class Costs(NamedTuple):
    download: int
    expected_download: Fraction
    alpha: Fraction
    server_download: int


def build(
    problem: Problem,
    blocks: Iterable[Block],
    shuffle: Iterable[str] = (),
    stores: Sequence[Forms] = (),
) -> Table:
    sums: dict[int, Sum] = {}

    def cell(forms: Forms) -> Cell:
        for form in forms:
            if form not in sums:
                bits = [bit for bit in range(form.bit_length()) if form >> bit & 1]
                sums[form] = tuple((*divmod(bit, problem.R), 1) for bit in bits)
        return tuple(sorted((sums[form] for form in forms), key=lambda s: (len(s), s)))

    def rows(block: Block) -> tuple[Row, ...]:
        merged: dict[tuple[Cell, ...], Fraction] = {}
        for asked, probability in block:
            cells = (*map(cell, asked), *[()] * (problem.n - len(asked)))
            merged[cells] = merged.get(cells, 0) + probability
        return tuple(Row(probability, cells) for cells, probability in merged.items())

    return Table(
        record_names(problem.k),
        problem.R,
        tuple(map(rows, blocks)),
        shuffle=frozenset(shuffle),
        storage={server: cell(store) for server, store in enumerate(stores)},
        source="search",
    )


def spread(block: Block) -> tuple[Block, list[str]]:
    """The rows with their longest answers first, and the shuffle that makes the servers alike."""
    block = [(tuple(sorted(filter(None, row), key=len, reverse=True)), p) for row, p in block]
    return block, ["servers"] * any(len(row) > 1 for row, _ in block)


def check_size(problem: Problem, rows: int, terms: int) -> None:
    """Refuses a block of this size, if its table could not be read back."""
    if (terms + rows * problem.n) * problem.k > limits.TERMS:
        raise TooLarge(f"the scheme's table would have over {limits.TERMS} terms")


def fixed_scheme(problem: Problem, bits: int) -> Table | None:
    """Always downloads the whole database, with repeats up to `bits`, from the first servers."""
    size, room = problem.k * problem.R, min(problem.longest, problem.held)
    if not size <= bits <= problem.most_bits or problem.n * room < size:
        return None
    if bits > _LONGEST_FIXED:
        raise TooLarge(f"a scheme of over {_LONGEST_FIXED} bits is not written out")
    units = [1 << bit for bit in range(size)]
    stores = [tuple(units[i * room : (i + 1) * room]) or (1,) for i in range(problem.n)]
    row, extra = [], bits - size
    for server, store in enumerate(stores):
        needed = store if server * room < size else ()
        repeats = min(extra, problem.longest - len(needed))
        row.append(needed + store[:1] * repeats)
        extra -= repeats
    blocks = [[(tuple(row), Fraction(1))]] * problem.k
    return build(problem, blocks, stores=stores if problem.held < size else ())


def mixture(first: Table, second: Table, share: Fraction) -> Table:
    """Runs `second` with probability `share`. A further shuffle keeps a scheme private."""

    def scaled(rows: tuple[Row, ...], factor: Fraction) -> tuple[Row, ...]:
        return tuple(Row(row.probability * factor, row.cells) for row in rows)

    pairs = zip(first.blocks, second.blocks, strict=True)
    shuffle = first.shuffle | second.shuffle
    return replace(
        first,
        blocks=tuple(scaled(a, 1 - share) + scaled(b, share) for a, b in pairs),
        shuffle=shuffle - {"symbols"} if "mix" in shuffle else shuffle,
    )


def length_law(table: Table) -> Mapping[tuple[int, int], Fraction]:
    """The distribution of a row's total length and its longest answer."""
    law: dict[tuple[int, int], Fraction] = {}
    for block in table.blocks:
        for row in block:
            key = (sum(map(len, row.cells)), max(map(len, row.cells)))
            law[key] = law.get(key, 0) + row.probability
    return {key: probability / len(table.blocks) for key, probability in law.items()}


def costs_of(table: Table) -> Costs:
    law = length_law(table)
    return Costs(
        max(total for total, _ in law),
        sum((total * p for (total, _), p in law.items()), Fraction(0)),
        sum((p for (total, _), p in law.items() if total == table.symbols), Fraction(0)),
        max(most for _, most in law),
    )


def mean_cost(problem: Problem, table: Table) -> Fraction:
    return sum((problem.cost(*key) * p for key, p in length_law(table).items()), Fraction(0))


def confirm(problem: Problem, table: Table, clock: Clock) -> None:
    """Has `verify` check the scheme, its costs and the limits. A mismatch is a bug here."""
    from pircheck import verify

    clock.check()
    clock.progress("verifying a scheme")
    report = verify(table, timeout=clock)
    promised = costs_of(table)
    measured = [getattr(report.costs, name) for name in Costs._fields]
    if report.verdict == "undecided" or (report.verdict == "holds" and None in measured):
        clock.check()
        raise Undecided(
            "the linear program has a solution, but `verify` could not decide its table"
        )
    used = (promised.download, promised.server_download, report.costs.per_server_storage)
    allowed = (problem.download, problem.server_download, problem.storage)
    pairs = zip(used, allowed, strict=True)
    within = all(most is None or (bits is not None and bits <= most) for bits, most in pairs)
    if report.verdict != "holds" or measured != list(promised) or not within:
        raise AssertionError(f"the search proposed a scheme that verify refutes:\n{report}")
