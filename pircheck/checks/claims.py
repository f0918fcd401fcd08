"""Compares a scheme's claimed costs with those measured."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from pircheck.algebra.exact import exact_text, short_text
from pircheck.algebra.formula import COMPARISONS, Formula
from pircheck.algebra.logs import LogSum
from pircheck.checks.results import Check, Costs, Witness
from pircheck.model.scheme import COSTS, Scheme

METHOD = "exact arithmetic"


def check_claims(scheme: Scheme, costs: Costs) -> Check:
    measured = {name: value for name in COSTS if (value := getattr(costs, name)) is not None}
    numbers = {
        n: v for n, v in scheme.parameters.items() if not isinstance(v, str) and n not in COSTS
    }
    values: dict[str, Any] = {**numbers, **measured}
    unknown: set[str] = set()
    met = 0
    for claim in scheme._claims:
        statement, *conditions = claim.args if claim.op == "if" else (claim,)
        if any(c.names() <= values.keys() and not c.holds(values) for c in conditions):
            continue
        if not claim.names() <= values.keys():
            unknown |= claim.names() - values.keys()
        elif statement.holds(values):
            met += 1
        else:
            return Check("fails", METHOD, witness=_witness(statement, values))
    if unknown:
        return Check("undecided", METHOD, reason=f"{', '.join(sorted(unknown))}: not known exactly")
    none = "none for these parameters" if scheme._claims else "none made"
    return Check("holds", METHOD, f"{met} claimed cost{'' if met == 1 else 's'}" if met else none)


def _witness(claim: Formula, values: dict[str, Any]) -> Witness:
    costs = {name: values[name] for name in sorted(claim.names().intersection(COSTS))}
    details: dict[str, Any] = {
        "claim": str(claim),
        "measured": {n: _text(v) for n, v in costs.items()},
    }
    stated = str(claim)
    if claim.op in COMPARISONS:
        details["claimed"] = _text(claimed := claim.args[1].value(values))
        if claim.args[1].names():
            stated += f" (that is, {_text(claimed, short=True)})"
    found = ", ".join(f"{name} is {_text(value, short=True)}" for name, value in costs.items())
    return Witness("false_claim", f"the claim is {stated}, but {found or 'it is false'}", details)


def _text(value: int | Fraction | LogSum, short: bool = False) -> str:
    return str(value) if isinstance(value, LogSum) else (short_text if short else exact_text)(value)
