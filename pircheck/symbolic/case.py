"""A case: a set of outcomes of the draws, on all of which the scheme's code takes one path."""

from __future__ import annotations

import math
import random
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextvars import ContextVar
from fractions import Fraction
from typing import Any, TypeVar, cast

from pircheck.algebra.rings import Ring, integers_mod
from pircheck.algebra.span import Span, Vector, independent_count, vector_outside
from pircheck.budget import Budget
from pircheck.errors import SchemeError
from pircheck.symbolic import nodes
from pircheck.symbolic.nodes import Affine, Apply, Biased, Draw, Label, Matrix, Node, Row, Shuffle
from pircheck.symbolic.tape import Tape, guesses

T = TypeVar("T")
# What each call of the generator returned: an integer, an injection, or a matrix's rows.
Outcome = tuple[Any, ...]

# A comparison cuts a wider draw into intervals, rather than into single values.
_WIDE = 64
# After this many cases, exploring stops if the share covered shows no hope of finishing.
_PATIENCE = 3000
_ONE = Fraction(1)
_current: ContextVar[Case] = ContextVar("case")


def current() -> Case:
    try:
        return _current.get()
    except LookupError:
        raise SchemeError("a draw was kept and used after its call had ended") from None


def note_hashing() -> None:
    if case := _current.get(None):
        case.hashed = True


class Case:
    """Given what is `fixed`, the other variables keep their distributions, and stay independent.

    So a case is described by substitution alone, and never by a constraint.
    """

    def __init__(self) -> None:
        self.log: list[Any] = []
        self.fixed: dict[Any, Any] = {}
        self.taken: dict[Shuffle, frozenset[int]] = {}
        self.spans: dict[Matrix, Span] = {}
        self.probability = _ONE
        # The same as `probability`, but counting the values of a biased draw alike.
        self.share = _ONE
        # Whether a symbolic value was hashed, and so may have become the key of a cache.
        self.hashed = False
        self.choose: Callable[[int], int] = lambda options: 0

    def branch(self, choose: Callable[[int], int]) -> Case:
        twin = Case()
        twin.log, twin.fixed = list(self.log), dict(self.fixed)
        twin.taken, twin.spans = dict(self.taken), dict(self.spans)
        twin.probability, twin.share, twin.choose = self.probability, self.share, choose
        return twin

    def uniform(self, ring: Ring) -> Node:
        self.log.append(node := nodes.uniform(len(self.log), ring) if ring.size > 1 else 0)
        return node

    def weighted(self, weights: tuple[int, ...]) -> Node:
        self.log.append(node := Biased(len(self.log), weights))
        return node

    def injection(self, size: int, count: int) -> Sequence[Node]:
        self.log.append(labels := list(nodes.labels(Shuffle(len(self.log), size), count)))
        return labels

    def invertible(self, field: Ring, size: int) -> Sequence[Row | Vector]:
        matrix = Matrix(len(self.log), field, size)
        self.log.append(rows := [Row(matrix, position) for position in range(size)])
        return rows

    def outcome_count(self) -> int:
        total = 1
        for entry in self.log:
            if type(entry) is Affine:
                total *= entry.ring.size
            elif isinstance(entry, Biased):
                total *= len(entry.weights)
            elif entry and isinstance(entry[0], Label):
                total *= math.perm(entry[0].shuffle.size, len(entry))
            elif entry:
                total *= independent_count(entry[0].matrix.field.size, len(entry), len(entry))
        return total * self.share.numerator // self.share.denominator

    def resolve(self, node: Node) -> Node:
        """The node with everything that is fixed substituted."""
        fixed = self.fixed
        if not fixed or isinstance(node, int):
            return node
        if isinstance(node, Affine):
            if not any(draw in fixed for draw, _ in node.terms):
                return node
            terms = [
                (self.resolve(fixed[draw]) if draw in fixed else nodes.bare(draw), times)
                for draw, times in node.terms
            ]
            return nodes.ring_linear(node.ring, terms, node.constant)
        if isinstance(node, Label | Biased):
            return fixed.get(node, node)  # type: ignore[no-any-return]
        if isinstance(node, Apply):
            return node.build(*self.resolve_all(node.args))
        return nodes.linear([(self.resolve(term), c) for term, c in node.terms], node.constant)

    def resolve_all(self, items: Iterable[Any]) -> list[Any]:
        """Resolves the nodes among the items, which are the only tuples there."""
        return [self.resolve(cast(Node, x)) if isinstance(x, tuple) else x for x in items]

    def force(self, node: Node) -> int:
        """The node's value, splitting the case until it has just one."""
        while not isinstance(node := self.resolve(node), int):
            self.narrow(node)
        return node

    def narrow(self, node: Node | Row) -> None:
        """Splits the case once, on a resolved node that is not constant."""
        if isinstance(node, Affine):
            self._narrow_affine(node)
        elif isinstance(node, Label):
            taken = self.taken.get(node.shuffle, frozenset())
            value = self._pick(node.shuffle.size - len(taken))
            for used in sorted(taken):
                value += used <= value
            self.fix_labels(node.shuffle, {node: value})
        elif isinstance(node, Row):
            _, field, size = node.matrix
            span = self.spans[node.matrix] = self.spans.get(node.matrix, Span(field)).copy()
            number = self._pick(field.size**size - field.size ** len(span))
            self.fixed[node] = vector_outside(span, size, number)
            span.add(self.fixed[node])
        elif isinstance(node, Biased):
            value = self.fixed[node] = self.choose(len(node.weights))
            self.probability *= Fraction(node.weights[value], sum(node.weights))
            self.share /= len(node.weights)
        else:
            assert not isinstance(node, int)
            self.narrow(next(nodes.children(node)))

    def fix_labels(self, shuffle: Shuffle, values: dict[Label, int]) -> None:
        self.fixed.update(values)
        self.taken[shuffle] = self.taken.get(shuffle, frozenset()).union(values.values())

    def _narrow_affine(self, node: Affine) -> None:
        ring, value = node.ring, self._pick(node.ring.size)
        for draw, times in reversed(node.terms):
            if ring.is_unit(times):
                # Fixing the whole combination leaves its other draws free.
                inverse = ring.inverse(times)
                terms = [(nodes.bare(draw), 1), (node, ring.neg(inverse))]
                self.fixed[draw] = nodes.ring_linear(ring, terms, ring.mul(inverse, value))
                return
        self.fixed[node.terms[0][0]] = value

    def _pick(self, options: int) -> int:
        self.probability /= options
        self.share /= options
        return self.choose(options)

    def between(self, node: Node, least: int | None, most: int) -> bool:
        """Whether least <= node <= most, splitting the case until that is settled."""
        while True:
            node = self.resolve(node)
            low, high = nodes.bounds(node)
            start = low if least is None else least
            if high < start or low > most or (least == most == 0 and _distinct_labels(node)):
                return False
            if start <= low and high <= most:
                return True
            if not self._cut(node, start, most):
                self.narrow(node)

    def _cut(self, node: Node, least: int, most: int) -> bool:
        """Splits a wide draw at one end of the interval asked about."""
        terms, shift = (
            (node.terms, node.constant) if isinstance(node, nodes.Sum) else (((node, 1),), 0)
        )
        (core, sign), *others = terms
        if others or abs(sign) != 1 or not isinstance(core, Affine) or core.ring.size <= _WIDE:
            return False
        draw, size = core.terms[0][0], core.ring.size
        if core != nodes.bare(draw):
            return False
        first, last = sorted((sign * (least - shift), sign * (most - shift)))
        cut = first if first > 0 else last + 1
        start, length = [(0, cut), (cut, size - cut)][self.choose(2)]
        self.probability *= Fraction(length, size)
        self.share *= Fraction(length, size)
        rest = nodes.bare(Draw(-1 - len(self.fixed), integers_mod(length))) if length > 1 else 0
        self.fixed[draw] = nodes.linear([(rest, 1)], start)
        return True

    def completed(self, chooser: random.Random | None = None) -> Case:
        """One outcome of the case, as a case: the least, or a random one."""
        done = self.branch(guesses(chooser) if chooser else lambda options: 0)
        for entry in self.log:
            if not isinstance(entry, list):
                done._complete(entry)
            elif entry and isinstance(entry[0], Label):
                done._complete_labels(entry, chooser)
            else:
                for row in entry:
                    if row not in done.fixed:
                        done.narrow(row)
        return done

    def _complete(self, node: Node) -> None:
        while not isinstance(node := self.resolve(node), int):
            for variable in nodes.variables(node):
                size = len(variable.weights) if isinstance(variable, Biased) else None
                self.fixed[variable] = self.choose(size or variable.ring.size)  # type: ignore[union-attr]

    def _complete_labels(self, labels: list[Label], chooser: random.Random | None) -> None:
        shuffle = labels[0].shuffle
        taken = self.taken.get(shuffle, frozenset())
        # random.sample needs a length that fits a machine word.
        pool = (
            chooser.sample(range(min(shuffle.size, sys.maxsize)), len(labels))
            if chooser
            else range(len(labels))
        )
        free = (value for value in pool if value not in taken)
        self.fix_labels(shuffle, {label: next(free) for label in labels if label not in self.fixed})

    def outcome(self) -> Outcome:
        """The draws of a completed case."""
        return tuple(
            tuple(self.fixed[item] for item in entry)
            if isinstance(entry, list)
            else self.resolve(entry)
            for entry in self.log
        )

    def run(self, function: Callable[[Case], T]) -> T:
        """Calls the function with this as the case that symbolic values split."""
        token = _current.set(self)
        try:
            return function(self)
        finally:
            _current.reset(token)


def _distinct_labels(node: Node) -> bool:
    """Whether the node is the difference of two labels of one shuffle, and so is never zero."""
    if not isinstance(node, nodes.Sum) or node.constant or len(node.terms) != 2:
        return False
    (a, first), (b, second) = node.terms
    return isinstance(a, Label) and isinstance(b, Label) and a[0] == b[0] and first == -second


def explore(
    case: Case, function: Callable[[Case], T], budget: Budget, size: int = 0
) -> Iterator[tuple[Case, T]]:
    """Partitions a case into those on which the function takes one path, each with its result.

    Each run but the first is charged to the budget, with `size` steps.
    """
    tape, covered, runs = Tape(), Fraction(0), 0
    while True:
        part = case.branch(tape.choose)
        result = part.run(function)
        part.choose = _closed
        yield part, result
        if not tape.advance():
            return
        budget.spend(1, size)
        runs += 1
        if runs <= _PATIENCE:
            covered += part.share
        if runs == _PATIENCE and runs * case.share > 10 * budget.cases * covered:
            raise budget.exceeded()


def _closed(options: int) -> int:
    raise AssertionError("a case was split outside explore()")
