"""Whether a scheme's storage is a PIR code."""

from __future__ import annotations

from pircheck.algebra.recovery_sets import disjoint_recovery_sets
from pircheck.budget import Budget, OverBudget
from pircheck.checks.concrete import Judges
from pircheck.checks.results import Check, Witness
from pircheck.checks.witnesses import listing

METHOD = "search of minimal recovery sets"


def check_pir_code(judges: Judges, count: int, budget: Budget) -> Check:
    scheme, layout = judges.scheme, judges.scheme._layout
    held = [None if own is None else list(map(layout.vector, own)) for own in judges.stored]
    for column in range(layout.records * layout.blocks):
        target = {column: 1}
        # A server that stores everything is a recovery set alone, and in no other minimal one.
        stored = [[target] if own is None else own for own in held]
        try:
            sets = disjoint_recovery_sets(layout.field, stored, target, count, budget)
        except OverBudget as stop:
            return Check("undecided", METHOD, reason=str(stop))
        if len(sets) < count:
            block = scheme._notation.block(*layout.place(column))
            found = [[server + 1 for server in own] for own in sets]
            message = f"{block} has at most {len(sets)} disjoint recovery sets, not {count}"
            if found:
                message += f", such as servers {listing(str(set(own)) for own in found)}"
            witness = Witness("few_recovery_sets", message, {"block": block, "sets": found})
            return Check("fails", METHOD, witness=witness)
    return Check(
        "holds", METHOD, f"{count} disjoint recovery sets for every {scheme._notation.unit}"
    )
