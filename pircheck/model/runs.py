"""Runs a scheme once, on concrete draws."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from pircheck.model.queries import Query
from pircheck.model.scheme import Demand, Recovery, Scheme, ask, demands, recover, reply
from pircheck.model.sources import Chosen, Replay
from pircheck.symbolic.case import Outcome
from pircheck.symbolic.forms import Literal


class Run(NamedTuple):
    demand: Demand
    outcome: Outcome
    queries: list[Query]
    answers: list[list[Literal]]

    def size(self) -> int:
        terms = sum(len(form) + 1 for answer in self.answers for form in answer)
        return terms + sum(len(query.entries) for query in self.queries)


def deal(scheme: Scheme, demand: Demand, source: Chosen) -> list[Query]:
    """The queries as the servers get them. A shuffle of the servers is the last draw."""
    queries = ask(scheme, source, demand)
    if scheme.shuffle_servers:
        return [queries[j] for j in source.injection(scheme.servers, scheme.servers)]
    return queries


def run(
    scheme: Scheme, demand: Demand, source: Chosen, between: Callable[[], None] = lambda: None
) -> Run:
    """`between` is called after the user's turn, and again after the servers'."""
    queries = deal(scheme, demand, source)
    between()
    answers = _answers(scheme, queries)
    between()
    return Run(demand, source.outcome(), queries, answers)


def replay(scheme: Scheme, demand: Demand, outcome: Outcome = ()) -> Run:
    return run(scheme, demand, Replay(outcome))


def run_after_decoy(scheme: Scheme, demand: Demand, outcome: Outcome) -> Run:
    """A user with the same draws asks for something else first, to show up any shared state."""
    source = Replay(outcome)
    queries = deal(scheme, demand, source)
    other = next((own for own in demands(scheme) if own != demand), demand)
    deal(scheme, other, Replay(outcome))
    return Run(demand, source.outcome(), queries, _answers(scheme, queries))


def _answers(scheme: Scheme, queries: list[Query]) -> list[list[Literal]]:
    return [[f._literal() for f in reply(scheme, r, q.value)] for r, q in enumerate(queries)]


def decoder_steps(scheme: Scheme, done: Run) -> list[Recovery]:
    return recover(scheme, done.demand, [q.kept() for q in done.queries], map(len, done.answers))
