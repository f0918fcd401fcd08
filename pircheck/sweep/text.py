"""Lays the results of a sweep out for a terminal."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence

from pircheck.algebra.exact import short_text
from pircheck.sweep.cases import Record
from pircheck.sweep.columns import MAIN_COSTS, cost, one_line, parameter_names

_WIDTH = 100
_SKIPPED_SHOWN = 100


def case_name(record: Record) -> str:
    return " at ".join(filter(None, [one_line(record["scheme"]), _values(record)]))


def _values(record: Record) -> str:
    return one_line(", ".join(f"{name} = {value}" for name, value in record["parameters"].items()))


def table(records: Sequence[Record]) -> Iterator[str]:
    names = parameter_names(record["parameters"] for record in records)
    leakage = any("leakage" in record for record in records)
    rows = [["scheme", *names, "verdict", *MAIN_COSTS.values(), *["max ratio"] * leakage]]
    for record in records:
        costs = [cost(record, name) for name in MAIN_COSTS]
        cells = [record["scheme"], *map(record["parameters"].get, names), record["verdict"]]
        cells += ["-" if value is None else short_text(value) for value in costs]
        cells += [(record.get("leakage") or {}).get("max_ratio", "-")] * leakage
        rows.append([one_line(cell) for cell in cells])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    words = (0, len(names) + 1)
    for row in rows if records else ():
        yield "  ".join(
            cell.ljust(widths[i]) if i in words else cell.rjust(widths[i])
            for i, cell in enumerate(row)
        )


def reasons(records: Sequence[Record], skipped: Sequence[Record]) -> Iterator[str]:
    """Why each case does not hold. Those skipped for one restriction are listed together."""
    alike: dict[tuple[str, str], list[Record]] = {}
    for record in skipped:
        restriction = record["reason"].partition(", which fails at ")[0]
        alike.setdefault((record["scheme"], restriction), []).append(record)
    for first, *others in alike.values():
        yield from _explained(first)
        # The no-break spaces keep each combination on one line.
        shown = [_values(record).replace(" ", "\xa0") for record in others[:_SKIPPED_SHOWN]]
        if more := len(others) - len(shown):
            shown.append(f"and {more} more, which --json lists")
        if shown:
            lines = _wrapped(f"    likewise at {'; '.join(shown)}")
            yield from (line.replace("\xa0", " ") for line in lines)
    for record in records:
        if record["verdict"] != "holds":
            yield from _explained(record)


def _explained(record: Record) -> list[str]:
    return _wrapped(f"{record['verdict']}: {case_name(record)}: {one_line(record['reason'])}")


def _wrapped(line: str) -> list[str]:
    return textwrap.wrap(
        line, _WIDTH, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False
    )


def tally(verdicts: Counter[str], not_reached: int) -> str:
    counts = {
        "hold": verdicts["holds"],
        "fail": verdicts["fails"],
        "undecided": verdicts["undecided"],
        "with an error": verdicts["error"],
        "not reached": not_reached,
        "skipped": verdicts["skipped"],
    }
    return ", ".join(f"{count} {word}" for word, count in counts.items() if count or word == "hold")
