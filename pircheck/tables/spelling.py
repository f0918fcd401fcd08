"""The many spellings of LaTeX, PDFs and word processors, reduced to one.

Only what is listed here is rewritten. Unicode normalisation would go too far: it makes a2 of a²,
11/2 of 1½, and one letter of bold and italic a.
"""

import re
import unicodedata
from functools import cache
from string import ascii_letters

# Every long dash becomes this one. It is kept apart from `-`, since a1–a4 may be a range.
DASH = "–"

_SAME = {
    " ": "\t~$ \u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a"
    "\u202f\u205f\u3000",
    "+": "⊕⨁﹢",
    "-": "−‐‑﹣⊖",
    DASH: "‒—―",
    "*": "·×⋅∗∙",
    "/": "⁄∕",
    "|": "&∣│",
    ":": "∶",
    "∅": "Øø⌀",
}
_COMMANDS = {
    " ": r"\, \; \: \! \( \) \quad \qquad \hline \toprule \midrule \bottomrule",
    "+": r"\oplus",
    "-": r"\ominus",
    DASH: r"\textendash \textemdash",
    "*": r"\cdot \times",
    "|": r"\mid \vert",
    "_": r"\_",
    "∅": r"\emptyset \varnothing",
}
_PLAIN = {
    **{other: plain for plain, others in _SAME.items() for other in others},
    **{other: plain for plain, others in _COMMANDS.items() for other in others.split()},
    "\\ ": " ",
    # Full-width ASCII, the Latin ligatures, and the italic letters of mathematics.
    **{chr(code + 0xFEE0): chr(code) for code in range(ord("!"), ord("~"))},
    **{ligature: unicodedata.normalize("NFKC", ligature) for ligature in "ﬀﬁﬂﬃﬄﬅﬆ"},
    **{chr(0x1D434 + i): letter for i, letter in enumerate(ascii_letters.swapcase())},
    "ℎ": "h",
    # The spaces keep a fraction from running into a digit beside it.
    **{
        fraction: f" {unicodedata.normalize('NFKC', fraction).replace('⁄', '/')} "
        for fraction in "¼½¾⅐⅑⅒⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"
    },
}
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
# Right-to-left controls are left out: they change what the author sees.
_INVISIBLE = "\u200b-\u200e\u202a\u202c\u2060-\u2062\u2066\u2069\ufe00-\ufe0f\ufeff"
_ARGUMENT = r"\s*+(?:\{\s*+([0-9]++)\s*+\}|([0-9]))"

# The lookahead lets the search skip plain text at speed.
_SPELLING = rf"""(?=[^ -\#%'-\[\]-}}])(?:
    (?P<space>[\t~$][\t~$ ]*+|\\begin\{{(?:tabular|array)\}}\{{[lcr| ]*+\}}
        |\\end\{{(?:tabular|array)\}})
  | (?P<subscript>[₀-₉]++(?:,[₀-₉]++)?)
  | (?P<invisible>[{_INVISIBLE}]++|(?<=[A-Za-z])\u00ad(?=[A-Za-z]))
  | (?P<fraction>\\(?:t|d|s|nice)?frac{_ARGUMENT}{_ARGUMENT})
  | \\[A-Za-z]++ | \\?.
)"""


@cache
def _spellings() -> re.Pattern[str]:
    return re.compile(_SPELLING, re.VERBOSE)


def _plain(found: re.Match[str]) -> str:
    match found.lastgroup:
        case "space":
            return " "
        case "subscript":
            return f"_{{{found[0].translate(_SUBSCRIPTS)}}}"
        case "invisible":
            # Between digits it may have parted two numbers, so it stays and is reported.
            line, (start, end) = found.string, found.span()
            parts = line[start - 1 : start].isdigit() and line[end : end + 1].isdigit()
            return found[0] if parts else ""
        case "fraction":
            return " {}/{} ".format(*filter(None, found.groups()[-4:]))
    return _PLAIN.get(found[0], found[0])


def plain(code: str) -> str:
    """A line in the plain spelling. What is not understood stays as it is."""
    return _spellings().sub(_plain, code)


def origin(code: str, at: int) -> int:
    """The index in `code` of the character at index `at` of `plain(code)`."""
    shift = 0
    for found in _spellings().finditer(code):
        if at + shift < found.start():
            break
        length = len(_plain(found))
        if at + shift < found.start() + length:
            return found.start()
        shift += len(found[0]) - length
    return min(at + shift, len(code))


_ADVICE = (
    (r"\.\.|[…⋯⋮]|\\[lcv]?dots", "dots are not filled in; write every item out"),
    (
        r"[\^¹²³⁰⁴-ⁿ]",
        "a superscript could be a power, a record or a symbol; write a symbol as a3 or W1[3]",
    ),
    (r"\\\\", "`\\\\` ends a row in the middle of a line; put each row on a line of its own"),
    (r"%", "`%` could be a comment or a percentage; start a comment with #, and write 25% as 1/4"),
    (r";", "`;` could part forms or servers; write `,` between forms and `|` between servers"),
    (r"[()]", "parentheses are not read; multiply out, and write a symbol as a3 or a[3]"),
    ("\x1b", "a terminal's colour or control code; remove it"),
    ("\ufffd", "the bytes here are not valid text; save the file as UTF-8"),
)


def advice(text: str, at: int) -> str | None:
    """Why the character at `at` has no place in any table, if it has none."""
    for pattern, message in _ADVICE:
        if re.compile(pattern).match(text, at):
            return message
    if command := re.compile(r"\\[A-Za-z]{1,30}").match(text, at):
        return f"the LaTeX command `{command[0]}` is not read; write what it stands for"
    char = text[at : at + 1]
    if char in DASH + "∅" or (char.isascii() and char.isprintable()):
        return None
    name = f"U+{ord(char):04X} {unicodedata.name(char, 'control or unassigned').lower()}"
    if char.isalnum():
        return f"the character {name} is not read; use the letters a-z, A-Z and the digits 0-9"
    return f"the character {name} has no sure meaning here; delete it or retype it"
