"""What a check ends in, and strict readers for the fields of a certificate."""

import json
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

Fields = dict[str, Any]

MOST_DIGITS = 4000
_DIGITS = f"[0-9]{{1,{MOST_DIGITS}}}"
_EXACT = re.compile(rf"-?{_DIGITS}(/{_DIGITS}|\.{_DIGITS})?")


class Malformed(Exception):
    """The file is not a certificate."""


class Rejected(Exception):
    """The certificate does not prove its bound."""


class Proved(NamedTuple):
    """`statement` is a full sentence that says which schemes the bound covers."""

    bound: Fraction
    statement: str


def parse(data: str | bytes) -> object:
    """JSON in which no key is repeated, so that every reader sees the same certificate."""

    def unique(pairs: list[tuple[str, object]]) -> Fields:
        if len(fields := dict(pairs)) < len(pairs):
            raise Malformed("an object repeats a key")
        return fields

    try:
        return json.loads(data, object_pairs_hook=unique)
    except (ValueError, RecursionError) as error:
        raise Malformed(f"not JSON: {error}") from None


def record(value: object, what: str, *keys: str) -> Fields:
    """An object with exactly these keys. A key that nothing checks could mislead a reader."""
    if not isinstance(value, dict):
        raise Malformed(f"{what} must be an object, not {shown(value)}")
    for key in keys:
        if key not in value:
            raise Malformed(f'{what} has no "{key}"')
    for key in value:
        if key not in keys:
            raise Malformed(f"{what} has the unknown key {shown(key)}")
    return value


def items(value: object, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise Malformed(f"{what} must be a list, not {shown(value)}")
    return value


def whole(value: object, what: str, least: int = 0, most: int = 10**9) -> int:
    if type(value) is not int or not least <= value <= most:
        raise Malformed(f"{what} must be an integer from {least} to {most}, not {shown(value)}")
    return value


def rational(value: object, what: str) -> Fraction:
    """A JSON integer, or a string such as "7/4". A JSON float may have been rounded."""
    if type(value) is int:
        return Fraction(value)
    if isinstance(value, str) and _EXACT.fullmatch(value) and not re.search("/0+$", value):
        return Fraction(value)
    raise Malformed(f'{what} must be an exact number such as "7/4", not {shown(value)}')


def exact(value: Fraction) -> str:
    """Every digit, as a statement needs. Decimal is not held to str's limit on digits."""
    return f"{Decimal(value.numerator):f}/{Decimal(value.denominator):f}".removesuffix("/1")


def shown(value: object) -> str:
    """A value as an error message quotes it."""
    if isinstance(value, Fraction):
        text = exact(value)
    elif isinstance(value, list | dict):
        text = "a list" if isinstance(value, list) else "an object"
    else:
        text = json.dumps(value)
    return text if len(text) <= 80 else f"{text[:77]}..."
