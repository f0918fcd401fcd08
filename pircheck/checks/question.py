"""Builds the model to check in from the user's options, refusing those that do not fit."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import combinations

from pircheck.checks.results import Coalition, Question
from pircheck.checks.witnesses import listing
from pircheck.errors import InputError
from pircheck.model import limits
from pircheck.model.parameters import InvalidParameters
from pircheck.model.scheme import Scheme


def pose(
    scheme: Scheme,
    collude: int,
    listed: Iterable[Iterable[int]],
    symmetric: bool,
    silent: int | None,
    leakage: bool,
) -> Question:
    n = scheme.servers
    _between("the number of colluding servers", collude, 1, n, n)
    if silent is not None:
        _between("the number of silent servers", silent, 0, n - 1, n)
        limits.within(math.comb(n, silent), limits.COALITIONS, "sets of silent servers")
    extra = [_coalition(servers, n) for servers in listed]
    limits.within(math.comb(n, collude) + len(extra), limits.COALITIONS, "coalitions")
    # What a coalition sees includes what each part of it does.
    larger = [set(coalition) for coalition in extra if len(coalition) > collude]
    coalitions = [
        c for c in combinations(range(n), collude) if not any(map(set(c).issubset, larger))
    ]
    coalitions += dict.fromkeys(tuple(sorted(coalition)) for coalition in larger)
    return Question(tuple(coalitions), symmetric, silent, leakage, collude)


def _coalition(servers: Iterable[int], n: int) -> Coalition:
    if not isinstance(servers, Iterable):
        raise InputError("coalitions is a list of lists of servers, such as [[0, 1]]")
    for server in (members := set(servers)):
        if type(server) is not int or not 0 <= server < n:
            named = server + 1 if type(server) is int else repr(server)
            raise InvalidParameters(
                f"with n = {n}, a coalition's servers are from 1 to {n}, and not {named} "
                "(in Python, each is one less)"
            )
    return tuple(sorted(members))


def _between(what: str, value: int, least: int, most: int, n: int) -> None:
    if type(value) is not int:
        raise InvalidParameters(f"{what} is a whole number, and not {value!r}")
    if not least <= value <= most:
        raise InvalidParameters(
            f"with n = {n}, {what} is from {least} to {most}, and not {value}; "
            f"the nearest valid value is {min(max(value, least), most)}"
        )


def coverage(scheme: Scheme, question: Question) -> dict[str, str]:
    """What a verdict of holds means, for each check that is about the scheme's runs."""
    who = f"any {question.collude} servers" if question.collude > 1 else "each server"
    listed = [c for c in question.coalitions if len(c) > question.collude]
    if listed:
        who += "; " + listing("{" + ",".join(str(r + 1) for r in c) + "}" for c in listed)
    if scheme.held:
        who += "; held records " + ("hidden too" if scheme.hide_held else "uniform, not hidden")
    covers = {"correctness": "every database", "privacy": who, "storage": "every server"}
    if question.symmetric:
        covers["database_privacy"] = "a user who follows the scheme"
    if question.silent is not None:
        covers["robustness"] = (
            f"any {question.silent} silent server{'' if question.silent == 1 else 's'}"
        )
    return covers
