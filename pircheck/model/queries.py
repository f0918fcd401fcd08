"""A query as plain data: all that a server is given, and so all that it can learn from."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, MappingView
from types import MappingProxyType
from typing import Any, NamedTuple

from pircheck.symbolic.forms import Form, Literal
from pircheck.symbolic.values import Element, Symbolic

_NUMBERS = {int, Symbolic}
_ENTRY = "entry"


class Unordered:
    """Forms sent in sorted order, so that the server sees them only as a multiset.

    Returned from `answer`, they are answered in the order in which the user listed them.
    """

    __slots__ = ("_forms",)

    def __init__(self, forms: Iterable[Form]) -> None:
        self._forms = tuple(forms)
        if any(type(form) is not Form for form in self._forms):
            raise TypeError("Unordered holds forms, such as X[0][1] + X[1][0] or X.sum([])")

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __eq__(self, other: object) -> bool:
        return type(other) is Unordered and list(self) == list(other)

    def __len__(self) -> int:
        return len(self._forms)

    def __iter__(self) -> Iterator[Form]:
        return iter(sorted(self._forms))

    def __repr__(self) -> str:
        return f"Unordered({list(self)})"


class Query(NamedTuple):
    """`value` is an immutable copy for the scheme's code. The other three determine it."""

    value: Any
    shape: Hashable
    # Integers, strings and the like, and nodes, which are the only tuples here.
    entries: list[Any]
    # Each Unordered, and each form outside one as a bag by itself.
    bags: list[tuple[Form, ...]]

    def seen(self) -> Hashable:
        """Equal for two concrete queries exactly when a server cannot tell them apart."""
        return self.shape, tuple(self.entries), self.literal_bags()

    def kept(self) -> Any:
        """The user's own copy, in which an Unordered is a tuple in the order of its answers."""
        return _mapped(self.value, _as_listed) if self.bags else self.value

    def literal_bags(self) -> tuple[tuple[Literal, ...], ...]:
        return tuple(tuple(sorted(form._literal() for form in bag)) for bag in self.bags)


def freeze(query: object) -> Query:
    entries: list[Any] = []
    bags: list[tuple[Form, ...]] = []

    def visit(item: Any) -> tuple[Any, Hashable]:
        kind = type(item)
        if kind is list or kind is tuple:
            if set(map(type, item)) <= _NUMBERS:
                entries.extend([x if type(x) is int else x._node for x in item])
                return tuple(item), len(item)
            values, shapes = zip(*map(visit, item), strict=True)
            return values, len(item) if set(shapes) == {_ENTRY} else shapes
        if kind is Symbolic or kind is Element:
            entries.append(item._node)
            return item, _ENTRY if kind is Symbolic else item._field
        if item is None or kind in (int, str, bytes):
            entries.append(item)
            return item, _ENTRY
        if kind is Form or kind is Unordered:
            bags.append((item,) if kind is Form else item._forms)
            return item, kind.__name__
        if isinstance(item, tuple) and hasattr(kind, "_make"):
            values, shape = visit(tuple(item))
            return kind._make(values), frozenset([(kind, shape)])
        if isinstance(item, Mapping):
            pairs, shape = visit([(_settled(key), value) for key, value in item.items()])
            return MappingProxyType(dict(pairs)), frozenset([(dict, shape)])
        if isinstance(item, set | frozenset):
            entries.append(members := _settled(item))
            return members, _ENTRY
        return visit(_plain(item))

    value, shape = visit(query)
    return Query(value, shape, entries, bags)


def _plain(item: Any) -> Any:
    if isinstance(item, range | bytearray | Iterator | MappingView):
        return list(item)  # type: ignore[arg-type]
    if hasattr(item, "tolist"):
        return item.tolist()
    if hasattr(item, "__index__"):
        return int(operator.index(item))
    raise TypeError(
        f"a query holds a {type(item).__name__}; build it from integers, strings, field elements, "
        "forms, None, tuples, lists, sets and dicts"
    )


def _settled(item: Any) -> Any:
    """A set or a key, concrete, and built so that the order of insertion leaves no trace."""
    if isinstance(item, set | frozenset):
        return frozenset(sorted(map(_settled, item), key=repr))
    if isinstance(item, tuple):
        return tuple(map(_settled, item))
    if item is None or type(item) in (str, bytes):
        return item
    if isinstance(item, int):
        return int(item)
    raise TypeError("the sets and keys in a query hold integers, strings and tuples of them")


def with_entries(value: Any, change: Callable[[Any], Any]) -> Any:
    """A frozen query with `change` applied to each of its entries in turn."""
    return _mapped(value, lambda x: x if type(x) in (Form, Unordered) else change(x))


def _as_listed(leaf: Any) -> Any:
    return leaf._forms if type(leaf) is Unordered else leaf


def _mapped(value: Any, change: Callable[[Any], Any]) -> Any:
    if isinstance(value, tuple):
        parts = [_mapped(part, change) for part in value]
        return value._make(parts) if hasattr(value, "_make") else tuple(parts)
    if isinstance(value, Mapping):
        return MappingProxyType(dict(_mapped(tuple(value.items()), change)))
    return change(value)
