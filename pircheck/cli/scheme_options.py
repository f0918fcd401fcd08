"""Options that name a scheme and the model to check it in."""

import argparse
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from pircheck.budget import MOST_CASES
from pircheck.cli.options import SIZES, positive, whole
from pircheck.errors import InputError


def add_scheme(parser: argparse.ArgumentParser, **how: Any) -> None:
    parser.add_argument(
        "--scheme", required=True, metavar="NAME|FILE", help="a built-in, .pir or .py scheme", **how
    )
    parser.add_argument(
        "--param", action="append", default=[], metavar="NAME=VALUE", help="another parameter"
    )


def add_model(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--method",
        choices=["auto", "exhaustive"],
        default="auto",
        help="exhaustive tries every outcome",
    )
    add("--collude", type=positive, default=1, metavar="T", help="any T servers pool their queries")
    add(
        "--coalition",
        type=_servers,
        action="append",
        default=[],
        metavar="1,2",
        help="these servers do",
    )
    add("--symmetric", action="store_true", help="the user must learn only the wanted record")
    add("--silent", type=whole, metavar="S", help="any S servers may not answer")
    add("--leakage", action="store_true", help="measure how much the servers learn")
    add("--recovery-sets", type=positive, metavar="KAPPA", help="the storage must be a PIR code")
    add("--max-cases", type=positive, default=MOST_CASES, metavar="N", help="give up after N cases")


def model(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments of `verify` for the options of `add_model`."""
    names = ("method", "collude", "symmetric", "silent", "leakage", "recovery_sets", "max_cases")
    return {"coalitions": args.coalition, **{name: getattr(args, name) for name in names}}


def parameter_value(text: str) -> int | Fraction | str:
    if not re.fullmatch(r"-?[0-9]{1,100}(\.[0-9]{1,100}|/0*[1-9][0-9]{0,99})?", text):
        return text
    number = Fraction(text)
    return number.numerator if number.denominator == 1 else number


def parameters(
    args: argparse.Namespace, read: Callable[[str], Any] = parameter_value
) -> dict[str, Any]:
    given = {name: getattr(args, name) for name in SIZES if getattr(args, name) is not None}
    for item in args.param:
        name, equals, text = (part.strip() for part in item.partition("="))
        if not (equals and name.isidentifier() and text):
            raise InputError(f"--param takes NAME=VALUE, such as t=3, and not {item!r}")
        if name in given:
            raise InputError(f"the parameter {name} is given twice; leave one out")
        given[name] = read(text)
    return given


def _servers(text: str) -> list[int]:
    return [positive(part) - 1 for part in text.split(",")]
