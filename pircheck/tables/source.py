"""The lines of a table's text, and messages that point into them."""

import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction

from pircheck.errors import InputError, TooLarge
from pircheck.tables import limits
from pircheck.tables.spelling import advice, origin, plain

_MOST_WARNINGS = 20
# Characters shown on each side of the caret.
_CONTEXT = 60
# Some editors break the line at these, and others do not.
_BREAKS = "\v\f\x1c\x1d\x1e\x85\u2028\u2029"
_BREAK = re.compile(f"[{_BREAKS}]")
_RETURN_IN_COMMENT = re.compile(r"(?<![^\r\n])[^#\r\n]*+#[^\r\n]*+(\r[\r\t ]*+[^#\n][^\r\n]*+)")
_ROW_END = re.compile(r"\\\\(?:\[[0-9.]++[a-z]{2}\])? *+$")
_SPACE = re.compile(" *")
_NUMBER = re.compile(r"([0-9]++) *+/ *+([0-9]++)|([0-9]*+)\.([0-9]++)|([0-9]++)")


def harmless(text: str) -> str:
    """`text` with nothing in it that a terminal would obey or hide."""
    return text if text.isascii() and text.isprintable() else "".join(map(_visible, text))


def _visible(char: str) -> str:
    category = unicodedata.category(char)
    if char == "\t" or category == "Zs":
        return " "
    return char if char.isprintable() and category[0] != "M" else f"<U+{ord(char):04X}>"


def quoted(text: str) -> str:
    return f"`{harmless(text[:40])}{'...' if len(text) > 40 else ''}`"


class Line:
    """One line. `text` is its plain spelling without the comment; every `at` is an index in it."""

    __slots__ = ("ends_row", "number", "raw", "source", "text")

    def __init__(self, source: str, number: int, raw: str) -> None:
        self.source, self.number, self.raw = source, number, raw
        self.text = plain(self._code())
        end = _ROW_END.search(self.text) if "\\" in self.text else None
        # Whether LaTeX's \\ closes the line.
        self.ends_row = end is not None
        self.text = self.text[: end.start() if end else None].rstrip(" ")

    def _code(self) -> str:
        return _BREAK.sub(" ", self.raw.partition("#")[0])

    def skip(self, at: int = 0) -> int:
        """The first place from `at` on that is no space."""
        spaces = _SPACE.match(self.text, at)
        return spaces.end() if spaces else at

    def place(self, at: int) -> str:
        return f"{self.source}:{self.number}:{origin(self._code(), at) + 1}"

    def error(self, at: int, message: str) -> InputError:
        return _error(self.source, self.number, self.raw, origin(self._code(), at), message)

    def unexpected(self, at: int, message: str) -> InputError:
        """An error at a character that does not fit. A foreign character has its own message."""
        at = self.skip(at)
        return self.error(at, advice(self.text, at) or message)

    def too_large(self, at: int, message: str) -> TooLarge:
        return TooLarge(f"{self.place(at)}: {message}")

    def integer(self, digits: str, at: int) -> int:
        if len(digits) > limits.DIGITS:
            raise self.too_large(at, f"a number has at most {limits.DIGITS:,} digits")
        return int(digits)

    def fraction(self, start: int, end: int, what: str) -> Fraction:
        """The exact value of the text from `start` to `end`."""
        start = self.skip(start)
        found = _NUMBER.match(self.text, start, end)
        stop = self.skip(found.end()) if found else start
        if not found or stop < end:
            if found and re.compile(", ?[0-9]").match(self.text, stop):
                raise self.error(
                    stop, f"a comma in {what} is ambiguous; write a number as 0.25, 1/4 or 1000"
                )
            raise self.unexpected(stop, f"{what} is one number; write it as 1/4, 0.25 or 1")
        top, bottom, units, decimals, whole = found.groups()
        if decimals:
            return Fraction(self.integer(units + decimals, start), 10 ** len(decimals))
        denominator = self.integer(bottom or "1", start)
        if not denominator:
            raise self.error(found.start(2), f"{what} divides by zero; correct the denominator")
        return Fraction(self.integer(top or whole, start), denominator)


class Warnings:
    """The first few warnings, and a count of the rest."""

    def __init__(self) -> None:
        self._first: list[str] = []
        self._count = 0
        self._rest = ""

    def add(self, line: Line, at: int, message: str) -> None:
        self._count += 1
        if self._count <= _MOST_WARNINGS:
            self._first.append(f"{line.place(at)}: {message}")
        elif not self._rest:
            self._rest = line.place(at)

    def all(self) -> tuple[str, ...]:
        rest = f"{self._rest}: {self._count - _MOST_WARNINGS:,} more warnings are not shown"
        return (*self._first, rest) if self._rest else tuple(self._first)


def split_lines(text: str, source: str) -> list[str]:
    if len(text) > limits.FILE_BYTES:
        raise TooLarge(f"{source}: a table has at most {limits.FILE_BYTES >> 20} MiB")
    # Ctrl-Z ends a file that DOS tools have joined.
    text = text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n")
    if "\r" in text and "\n" in text.rstrip() and (hidden := _RETURN_IN_COMMENT.search(text)):
        lines = text[: hidden.start(1)].replace("\r", "\n").split("\n")
        raise _unsure_break(source, len(lines), lines[-1] + hidden[1], len(lines[-1]))
    text = text.replace("\r", "\n")
    if (zero := text.find("\0")) >= 0:
        number, column = text.count("\n", 0, zero) + 1, zero - text.rfind("\n", 0, zero)
        raise InputError(
            f"{source}:{number}:{column}: a zero byte: the file is binary, or mixes two "
            "encodings; save the table as UTF-8 text"
        )
    text = text.removesuffix("\n")
    if text.count("\n") >= limits.LINES:
        raise TooLarge(f"{source}: a table has at most {limits.LINES:,} lines")
    return text.split("\n")


def meaningful(lines: list[str], source: str) -> Iterator[Line]:
    """The lines that hold more than space and a comment."""
    for number, raw in enumerate(lines, 1):
        if not (body := raw.strip()):
            continue
        if found := _BREAK.search(body):
            raise _unsure_break(source, number, raw, raw.index(body[0]) + found.start())
        if body[0] != "#" and ((line := Line(source, number, raw)).text or line.ends_row):
            yield line


def _unsure_break(source: str, number: int, raw: str, index: int) -> InputError:
    message = (
        f"U+{ord(raw[index]):04X} ends the line in some editors and not in others; "
        "replace it with a line break or a space"
    )
    return _error(source, number, raw, index, message)


def _error(source: str, number: int, raw: str, index: int, message: str) -> InputError:
    start, end = max(0, index - _CONTEXT), index + _CONTEXT
    before = ("..." if start else "") + harmless(raw[start:index])
    after = harmless(raw[index:end]) + ("..." if end < len(raw) else "")
    width = sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in before)
    return InputError(
        f"{source}:{number}:{index + 1}: {message}\n    {before}{after}\n    {' ' * width}^"
    )
