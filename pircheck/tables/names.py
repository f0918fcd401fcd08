"""What a record may be called."""

import re

LONGEST = 32
KEYWORDS = ("records", "symbols", "field", "shuffle", "order", "other records", "rate", "download")
# As names these would let a mistyped header line pass for a row, or `a and b` for three records.
_RESERVED = {*KEYWORDS, "want", "server", "stores", "other", "and"}


def name_fault(name: str) -> str | None:
    """Why `name` cannot be a record's name, if it cannot."""
    if not re.fullmatch("[A-Za-z][A-Za-z0-9]*", name):
        return "a record's name is a letter, then letters and digits; write it as a or W1"
    if len(name) > LONGEST:
        return f"a record's name has at most {LONGEST} characters; shorten it"
    if name.lower() in _RESERVED:
        return f"`{name}` is a reserved word and names no record; remove it or rename the record"
    return None


def listed(names: tuple[str, ...]) -> str:
    return ", ".join(names if len(names) <= 8 else (*names[:6], "...", names[-1]))


def unknown(name: str, records: tuple[str, ...]) -> str:
    """The message for a name, of letters and digits, that is not among `records`."""
    start = f"unknown record `{name[: LONGEST + 1]}`"
    if close := [record for record in records if record.lower() == name.lower()]:
        return f"{start}: case matters in names; write `{close[0]}`"
    return f"{start}; use one of {listed(records)}, or add it to the `records:` line"
