"""What a coalition sees within one case, as a product of independent parts."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

from pircheck.algebra.partition import components
from pircheck.algebra.span import Vector
from pircheck.algebra.subgroup import Subgroup
from pircheck.budget import Budget
from pircheck.checks.privacy.orbits import Bags, Orbits, literal_bags
from pircheck.checks.privacy.parts import Coset, LabelOrbit, Part, Point, Tabulated, first_seen
from pircheck.model.queries import Query
from pircheck.symbolic import nodes
from pircheck.symbolic.case import Case, explore
from pircheck.symbolic.forms import SHARED, Layout, Terms, forced, resolved
from pircheck.symbolic.independence import obstacle
from pircheck.symbolic.nodes import Affine, Label, Node, Row

Positions = tuple[int, ...]


class Law(NamedTuple):
    """A product distribution. Equal laws are equal distributions; unequal ones may be too.

    Views of different shapes are different. A slot is a constant, or the Part that fills it;
    `joint` lists the positions of each Part that fills several.
    """

    shape: Hashable
    slots: tuple[Any, ...]
    joint: tuple[Positions, ...]

    def parts(self) -> Iterator[tuple[Positions, Any]]:
        shared = set(chain.from_iterable(self.joint))
        yield from ((positions, self.slots[positions[0]]) for positions in self.joint)
        yield from (((j,), slot) for j, slot in enumerate(self.slots) if j not in shared)

    def probability(self, point: Point) -> Fraction:
        total = Fraction(1)
        for positions, slot in self.parts():
            own = tuple(point[j] for j in positions)
            total *= slot.probability(own) if isinstance(slot, Part) else int(own == (slot,))
            if not total:
                break
        return total


class Piece(NamedTuple):
    """A law, with the case that has it and the view in that case's draws."""

    law: Law
    case: Case
    entries: list[Any]
    bags: Bags


class Describer:
    """With `dense`, a form is seen as its coefficients; otherwise all forms fill one last slot.

    Both describe any view exactly. The first suits affine draws, and the second shuffles.
    """

    def __init__(self, layout: Layout, budget: Budget, dense: bool) -> None:
        self.layout, self.budget, self._dense = layout, budget, dense
        self.methods: set[str] = set()
        self._orbits = Orbits(layout.field, budget)
        self._interned: dict[Hashable, Part] = {}
        self._numbers: dict[nodes.Variable, int] = {}
        self._draws: dict[Node, list[int]] = {}
        self._alone: dict[Node, Any] = {}
        self._together: dict[tuple[Node, ...], list[tuple[Positions, Any]]] = {}

    def pieces(self, case: Case, queries: Sequence[Query]) -> Iterator[Piece]:
        entries = list(chain.from_iterable(query.entries for query in queries))
        bags = [[form._terms for form in bag] for query in queries for bag in query.bags]
        shape = tuple(query.shape for query in queries), tuple(map(len, bags))
        size = len(entries) + 5 * sum(len(form) for bag in bags for form in bag)
        settle = self._as_coefficients if self._dense else self._as_bags
        for part, (own, left) in explore(
            case, lambda c: settle(c, entries, bags), self.budget, size
        ):
            if part.fixed:
                own = part.resolve_all(own)
            slots, joint = self._slots(own, part)
            # Independent terms never cancel, so which records appear is part of the shape.
            records = frozenset(term.record for bag in left for form in bag for term in form)
            if any(term.at is not None for bag in left for form in bag for term in form):
                slots.append(self._orbits.of(left, part))
                self.methods.add("orbits")
            elif left:
                slots.append(literal_bags(self.layout.field, left, part))
            yield Piece(Law((shape, records), tuple(slots), joint), part, own, left)

    def point(self, piece: Piece, done: Case) -> Point:
        """The piece's view at one outcome of its case."""
        point = tuple(done.resolve_all(piece.entries))
        return (*point, literal_bags(self.layout.field, piece.bags, done)) if piece.bags else point

    def _as_bags(self, case: Case, entries: list[Any], bags: Bags) -> tuple[list[Any], Bags]:
        """Splits until the forms are uniform on an orbit, and independent of the entries."""
        while bags:
            bags = [[resolved(self.layout.field, form, case) for form in bag] for bag in bags]
            terms = [term for bag in bags for form in bag for term in form]
            node = obstacle(terms, case)
            if node is None:
                moving = {
                    (t.record, t.block, t.at[0]): t.at
                    for t in terms
                    if isinstance(t.at, Label | Row)
                }
                node = _entangled(list(moving.values()), entries, case)
            if node is None:
                break
            case.narrow(node)
        return entries, bags

    def _as_coefficients(
        self, case: Case, entries: list[Any], bags: Bags
    ) -> tuple[list[Any], Bags]:
        entries, field = list(entries), self.layout.field
        for bag in bags:
            if len(bag) == 1:
                rows = any(isinstance(term.at, Row) for term in bag[0])
                entries += self._coefficients((forced if rows else resolved)(field, bag[0], case))
            else:
                entries.append(frozenset(enumerate(literal_bags(field, [bag], case)[0])))
        return entries, []

    def _coefficients(self, form: Terms) -> list[Node]:
        layout = self.layout
        columns: list[list[tuple[Node, int]]] = [
            [] for _ in range(layout.column(SHARED, layout.shared))
        ]
        for (record, block, at, zero_is_blank, factor), c in form.items():
            assert not isinstance(at, Row)
            low, high = nodes.bounds(at or 0)
            for value in range(max(low, 1) if zero_is_blank else low, high + 1):
                here = nodes.indicator(at or 0, value)
                node = here if factor is None else nodes.ring_product(layout.field, factor, here)
                columns[layout.column(record, block + value)].append((node, c))
        return [nodes.ring_linear(layout.field, terms) if terms else 0 for terms in columns]

    def _slots(self, entries: list[Any], case: Case) -> tuple[list[Any], tuple[Positions, ...]]:
        slots, joint = list(entries), []
        places = [j for j, entry in enumerate(entries) if isinstance(entry, tuple)]
        known = self._draws
        draws = [known.get(entries[j]) or self._number(entries[j]) for j in places]
        if len(set(chain.from_iterable(draws))) == sum(map(len, draws)) and not case.taken:
            alone = self._alone
            for j in places:
                slots[j] = alone.get(entries[j]) or self._single(entries[j], case)
            return slots, ()
        for members in components(draws):
            positions = [places[i] for i in members]
            for own, slot in self._group(tuple(entries[j] for j in positions), case):
                for i in own:
                    slots[positions[i]] = slot
                if len(own) > 1:
                    joint.append(tuple(positions[i] for i in own))
        return slots, tuple(sorted(joint))

    def _number(self, node: Node) -> list[int]:
        numbers = self._numbers
        self._draws[node] = [numbers.setdefault(v, len(numbers)) for v in nodes.variables(node)]
        return self._draws[node]

    def _single(self, node: Node, case: Case) -> Any:
        [(_, self._alone[node])] = self._group((node,), case)
        return self._alone[node]

    def _group(self, group: tuple[Node, ...], case: Case) -> list[tuple[Positions, Any]]:
        """Entries that are linked by draws, as constants and parts."""
        cores, offsets = zip(*map(nodes.unshifted, group), strict=True)
        kinds, everywhere = set(map(type, cores)), tuple(range(len(group)))
        if kinds == {Label}:
            shuffle = cores[0].shuffle
            taken = case.taken.get(shuffle, frozenset())
            pattern = first_seen([label.position for label in cores])
            return [(everywhere, self._intern(LabelOrbit(shuffle.size, taken, pattern, offsets)))]
        if not case.taken and group in self._together:
            return self._together[group]
        found = self._cosets(cores, offsets) if kinds == {Affine} else self._tabulated(group, case)
        if not case.taken:
            self._together[group] = found
        return found

    def _cosets(
        self, cores: Sequence[Affine], offsets: Sequence[int]
    ) -> list[tuple[Positions, Any]]:
        """The normal form is canonical, so its blocks are the finest independent parts."""
        ring = cores[0].ring
        rows = list(Subgroup(ring, columns_by_draw(cores).values()).rows.values())
        found: list[tuple[Positions, Any]] = []
        for members in components(rows):
            positions = tuple(sorted({j for i in members for j in rows[i]}))
            place = {j: i for i, j in enumerate(positions)}
            subgroup = Subgroup(ring, ({place[j]: x for j, x in rows[i].items()} for i in members))
            base = {place[j]: cores[j].constant for j in positions if cores[j].constant}
            coset = Coset(subgroup, base, tuple(offsets[j] for j in positions))
            found.append((positions, self._intern(coset)))
        return found

    def _tabulated(self, group: tuple[Node, ...], start: Case) -> list[tuple[Positions, Any]]:
        table: dict[Point, Fraction] = {}
        size = 5 * len(group)
        for case, point in explore(start, lambda c: tuple(map(c.force, group)), self.budget, size):
            table[point] = table.get(point, 0) + case.probability / start.probability
        if len(table) == 1:
            return [((j,), value) for j, value in enumerate(next(iter(table)))]
        return [(tuple(range(len(group))), self._intern(Tabulated(table)))]

    def _intern(self, part: Coset | LabelOrbit | Tabulated) -> Part:
        self.methods.add(part.method)
        return self._interned.setdefault((part.method, part.key), part)


def columns_by_draw(cores: Sequence[Affine]) -> dict[nodes.Draw, Vector]:
    columns: dict[nodes.Draw, Vector] = {}
    for j, core in enumerate(cores):
        for draw, c in core.terms:
            columns.setdefault(draw, {})[j] = c
    return columns


def _entangled(moving: list[Label | Row], entries: list[Any], case: Case) -> Node | Row | None:
    """A node to split on, if these regions' draws are not ones that FormOrbit covers."""
    draws = [at[0] for at in moving]
    rows = [at for at in moving if isinstance(at, Row)]
    if rows and len(rows) < len(moving):
        return next(at for at in moving if isinstance(at, Label))
    if rows:
        return next((at for at in rows if draws.count(at[0]) > 1), None)
    symbolic = case.resolve_all(entries)
    return next((x for x in symbolic if any(v in draws for v in nodes.variables(x))), None)
