"""Runs every check of the paper, and keeps the results."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pircheck.bounds.cases import Prover
from pircheck.bounds.catalogue import builtin_claims
from pircheck.bounds.evidence import Checked, worst
from pircheck.bounds.prove import evidence_for
from pircheck.clock import Clock
from pircheck.paper import question3
from pircheck.paper.constructions import GRIDS, SUMMARY, Compared, checked, compare
from pircheck.paper.slips import SLIPS
from pircheck.report.report import Report


class SlipResult(NamedTuple):
    """`status` is "computed", "read" for a slip of wording alone, or "not reproduced"."""

    place: str
    text: str
    status: str
    computation: str | None


@dataclass
class Review:
    constructions: dict[str, list[Report]] = field(default_factory=dict)
    summary: list[Compared] = field(default_factory=list)
    claims: list[Checked] = field(default_factory=list)
    alphas: list[question3.Alphas] = field(default_factory=list)
    slips: list[SlipResult] = field(default_factory=list)
    finished: bool = False

    def run(self, clock: Clock) -> Iterator[None]:
        """Yields whenever there is more to report."""
        for name, grid in GRIDS.items():
            self.constructions[name] = [checked(name, clock, **point) for point in grid]
            yield
        self.summary = [compare(row, self.constructions[row.scheme]) for row in SUMMARY]
        prover = Prover(clock)
        for claim in builtin_claims():
            self.claims.append(Checked(claim, list(evidence_for(claim, {}, prover)), finished=True))
            yield
        self.alphas = [question3.alphas(R, k, clock) for R, k in question3.GRID]
        yield
        for place, text, computation in SLIPS:
            shows, figures = computation(clock) if computation else (True, None)
            status = "not reproduced" if not shows else "computed" if computation else "read"
            self.slips.append(
                SlipResult(place, text, status, figures and " ".join(figures.split()))
            )
        self.finished = True

    @property
    def answers_question_3(self) -> bool:
        """Whether the sharper bound is proved, attained, and below the paper's at every point."""
        proved = any(c.claim.name == "alpha-tight" and c.verdict == "holds" for c in self.claims)
        below = [row.optimum is not None and row.optimum < row.paper_bound for row in self.alphas]
        return proved and bool(below) and all(below)

    @property
    def verdict(self) -> str:
        """A slip is no failure. One that its computation does not show leaves a doubt."""
        verdicts: list[str] = [r.verdict for group in self.constructions.values() for r in group]
        verdicts += [row.verdict for row in self.summary] + [c.verdict for c in self.claims]
        shown = all(slip.status != "not reproduced" for slip in self.slips)
        complete = self.finished and shown and self.answers_question_3
        return worst(verdicts if complete else [*verdicts, "undecided"])

    def to_json(self) -> dict[str, Any]:
        def text(value: object) -> str | None:
            return None if value is None else str(value)

        summary = [
            {
                **row.printed._asdict(),
                "verdict": row.verdict,
                "points": [
                    {"parameters": report.to_json()["parameters"]}
                    | {n: {"printed": text(a), "measured": text(b)} for n, (a, b) in point.items()}
                    for report, point in row.points
                ],
            }
            for row in self.summary
        ]
        alphas = [
            {name: x if name in ("R", "k") else text(x) for name, x in row._asdict().items()}
            for row in self.alphas
        ]
        return {
            "constructions": [r.to_json() for group in self.constructions.values() for r in group],
            "summary": summary,
            "claims": [claim.to_json() for claim in self.claims],
            "question_3": {"tight": False if self.answers_question_3 else None, "alpha": alphas},
            "slips": [slip._asdict() for slip in self.slips],
        }
