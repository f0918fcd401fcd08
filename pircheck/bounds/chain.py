"""An entropy certificate, read out as a chain of inequalities."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple

from pircheck.algebra.exact import exact_text
from pircheck.kernel.entropy import SUBMODULAR, Model, Point, constraint

KINDS = ("entropy", "entropy-alpha")
LEGEND = (
    "h(s,e,t) is the entropy of s unwanted records, e wanted ones and t answers, "
    "in units of a record."
)
# In the order in which a reader meets them, for each number of unwanted records.
_REASONS = dict.fromkeys(SUBMODULAR, "submodularity") | {
    "records": "the records are independent",
    "decoding": "the answers give the wanted record",
    "monotone": "fewer answers say no more",
    "privacy": "privacy",
    "answers": "the database gives the answers",
}


class Link(NamedTuple):
    """`terms` maps each point to its weight, and the empty point to the constant."""

    is_equation: bool
    terms: Mapping[Point, Fraction]
    reason: str


def links(certificate: Mapping[str, Any]) -> Iterator[Link]:
    """From expected download per record bit down to a number. Check the certificate first."""
    model = _model(certificate)

    def stage(row: Mapping[str, Any]) -> tuple[int, int]:
        s = model.k if row["rule"] == "answers" else row["at"][0]
        return s, list(_REASONS).index(row["rule"])

    terms: dict[Point, Fraction] = defaultdict(Fraction, {(0, 0, 1): Fraction(model.n)})
    yield Link(False, dict(terms), "an answer is at least as long as its entropy")
    for _, rows in groupby(sorted(certificate["rows"], key=stage), key=stage):
        for row in rows:
            used, multiplier = constraint(model, row["rule"], tuple(row["at"])), row["multiplier"]
            for weight, point in [*used.terms, (-used.value, ())]:
                terms[point] -= Fraction(multiplier) * weight
        left = {point: weight for point, weight in sorted(terms.items()) if weight}
        yield Link(used.is_equation, left, _REASONS[row["rule"]])


def as_text(certificate: Mapping[str, Any]) -> str:
    steps = [
        (f"  {' =' if link.is_equation else '>='} {_sum(link.terms, exact_text)}", link.reason)
        for link in links(certificate)
    ]
    width = min(60, max(len(step) for step, _ in steps))
    lines = [LEGEND, *_opening(certificate), "expected_download / R"]
    lines += [f"{step:<{width}}   {reason}" for step, reason in steps]
    if certificate["kind"] == "entropy-alpha":
        lines.append(f"alpha <= R + 1 - expected_download <= {certificate['bound']}")
    return "\n".join(lines)


def as_latex(certificate: Mapping[str, Any]) -> str:
    """Needs amsmath."""
    steps = [
        ("&= " if link.is_equation else r"&\geq ")
        + _sum(link.terms, _latex_number)
        + rf" && \text{{{link.reason}}}"
        for link in links(certificate)
    ]
    steps[0] = r"\mathrm{E}[D]/R " + steps[0]
    if certificate["kind"] == "entropy-alpha":
        bound = _latex_number(Fraction(certificate["bound"]))
        steps.append(rf"\alpha &\leq R + 1 - \mathrm{{E}}[D] \leq {bound}")
    notes = [f"% {line}" for line in (LEGEND, *_opening(certificate))]
    body = " \\\\\n".join(steps)
    return "\n".join([*notes, r"{\allowdisplaybreaks\begin{align*}", body, r"\end{align*}}"])


def _model(certificate: Mapping[str, Any]) -> Model:
    given = certificate["parameters"]
    return Model(**given) if "n" in given else Model(given["R"] + 1, given["k"], 1)


def _opening(certificate: Mapping[str, Any]) -> list[str]:
    if certificate["kind"] != "entropy-alpha":
        return []
    n = _model(certificate).n
    return [f"At most {n} servers reply, so {n} servers can play the scheme at the same cost."]


def _sum(terms: Mapping[Point, Fraction], number: Callable[[Fraction], str]) -> str:
    text = ""
    for point, weight in terms.items():
        factors = [number(abs(weight))] * (abs(weight) != 1 or not point)
        factors += [f"h({','.join(map(str, point))})"] * bool(point)
        text += f" {'+' if weight > 0 else '-'} {' '.join(factors)}"
    return text.removeprefix(" +").strip() or "0"


def _latex_number(value: Fraction) -> str:
    top, _, bottom = exact_text(value).partition("/")
    return rf"\tfrac{{{top}}}{{{bottom}}}" if bottom else top
