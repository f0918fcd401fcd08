"""Prints a table: in the .pir format, or as a LaTeX tabular."""

import re
from collections.abc import Iterator
from string import ascii_lowercase

from pircheck.errors import InputError
from pircheck.tables.header import SHUFFLES
from pircheck.tables.names import name_fault
from pircheck.tables.source import harmless, quoted
from pircheck.tables.table import Cell, Row, Sum, Table

_WIDTH = 100
# A LaTeX cell with more terms than this has each form on a line of its own.
_TERMS_IN_A_LINE = 6
LATEX_ESCAPES = str.maketrans(
    {
        **{char: "\\" + char for char in "#$%&_{}"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def record_names(k: int) -> tuple[str, ...]:
    """a, b, c ... for up to 26 records, and W1, W2 ... for more."""
    if k <= len(ascii_lowercase):
        return tuple(ascii_lowercase[:k])
    return tuple(f"W{number}" for number in range(1, k + 1))


def format_sum(table: Table, form: Sum) -> str:
    """`a3+2b1`, or `0`."""
    terms = [f"{'' if c == 1 else c}{table.symbol_name(x, symbol)}" for x, symbol, c in form]
    return "+".join(terms) or "0"


def format_cell(table: Table, cell: Cell) -> str:
    """`a1, a3+b2`, or `-` for a server that is asked nothing."""
    return ", ".join([format_sum(table, form) for form in cell if form]) or "-"


def write_table(table: Table, comment: str = "") -> str:
    """The text that reads back as `table`, under `comment`."""
    for name in table.records:
        if fault := name_fault(name):
            raise InputError(f"cannot write the record {quoted(name)}: {fault}")
    lines = [f"# {harmless(line)}".rstrip() for line in comment.splitlines()]
    lines += _header(table)
    for name, rows in zip(table.records, table.blocks, strict=True):
        lines += ["", f"want {name}", *_block(table, rows)]
    return "\n".join(lines) + "\n"


def _header(table: Table) -> Iterator[str]:
    yield f"records: {' '.join(table.records)}"
    yield f"symbols: {table.symbols}"
    if table.field_size != 2:
        yield f"field: {table.field_size}"
    if table.shuffle:
        yield f"shuffle: {' '.join(sorted(table.shuffle, key=SHUFFLES.index))}"
    if table.as_written:
        yield "order: as-written"
    for server, forms in sorted(table.storage.items()):
        yield f"server {server + 1} stores: {format_cell(table, forms)}"
    for name, value in sorted(table.claims.items()):
        yield f"{name}: {value}"


def _uniform(rows: tuple[Row, ...]) -> bool:
    return all(row.probability * len(rows) == 1 for row in rows)


def _block(table: Table, rows: tuple[Row, ...]) -> Iterator[str]:
    labels = [""] * len(rows) if _uniform(rows) else [f"{row.probability}: " for row in rows]
    margin = 2 + max(map(len, labels))
    texts = [[format_cell(table, cell) for cell in row.cells] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    # Every row breaks at the same servers, so that the columns still line up.
    groups: list[list[int]] = [[]]
    used = margin
    for server, width in enumerate(widths):
        if groups[-1] and used + width > _WIDTH:
            groups.append([])
            used = margin + 2
        groups[-1].append(server)
        used += width + len(" | ")
    # A continued row starts further in, so that its bars stand left of its cells.
    margin += 2 * (len(groups) > 1)
    for label, cells in zip(labels, texts, strict=True):
        for *others, last in groups:
            padded = [cells[server].ljust(widths[server]) for server in others]
            yield label.rjust(margin) + " | ".join([*padded, cells[last]])
            label = "| "


def latex_table(table: Table) -> str:
    """A tabular with a line for each row. It needs no package."""
    weighted = not all(map(_uniform, table.blocks))
    titles = ["Want", *["Probability"] * weighted]
    columns = "l" * len(titles) + "|c" * table.servers
    titles += [f"Server {server + 1}" for server in range(table.servers)]
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", " & ".join(titles) + r" \\"]
    for name, rows in zip(table.records, table.blocks, strict=True):
        lines.append(r"\hline")
        for number, row in enumerate(rows):
            entries = ["" if number else f"${_latex_name(name)}$"]
            entries += [f"${row.probability}$"] * weighted
            entries += [_latex_cell(table, cell) for cell in row.cells]
            lines.append(" & ".join(entries) + r" \\")
    return "\n".join([*lines, r"\hline", r"\end{tabular}"]) + "\n"


def _latex_name(name: str, *indices: str) -> str:
    if parts := re.fullmatch("([A-Za-z])([0-9]*)", name):
        name, indices = parts[1], (parts[2], *indices)
    else:
        name = rf"\mbox{{{harmless(name).translate(LATEX_ESCAPES)}}}"
    subscript = ",".join(filter(None, indices))
    return f"{name}_{{{subscript}}}" if subscript else name


def _latex_cell(table: Table, cell: Cell) -> str:
    forms = [
        "+".join(
            f"{'' if c == 1 else c}{_latex_name(table.records[x], str(symbol + 1))}"
            for x, symbol, c in form
        )
        for form in cell
        if form
    ]
    if len(forms) > 1 and sum(map(len, cell)) > _TERMS_IN_A_LINE:
        return r"$\begin{array}[t]{c}" + r" \\ ".join(forms) + r"\end{array}$"
    return "$" + (r",\ ".join(forms) or r"\emptyset") + "$"
