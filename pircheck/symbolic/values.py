"""What a scheme's code holds in place of a number: symbolic integers and field elements."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from pircheck.algebra.rings import Ring
from pircheck.symbolic import nodes
from pircheck.symbolic.case import current, note_hashing
from pircheck.symbolic.nodes import Affine, Node

_HEAVIEST = 40


def value_of(node: Node) -> int:
    return node if isinstance(node, int) else current().force(node)


def _light(node: Node) -> Node:
    return (
        value_of(node) if nodes.weight(node) > _HEAVIEST and isinstance(node, nodes.Apply) else node
    )


def wrap(node: Node) -> int:
    """The node as a scheme's code sees it."""
    return node if isinstance(node, int) else Symbolic(node)  # type: ignore[return-value]


def node_of(value: object) -> Node | None:
    """The node of an integer, or None for anything else."""
    if type(value) is Symbolic:
        return value._node
    return int(value) if isinstance(value, int) else None


Lazy = Callable[[Node, Node], Node | None]


def _binary(plain: Callable[[Any, Any], Any], lazy: Lazy | None = None) -> tuple[Any, Any]:
    """An operator and its reflection. Where `lazy` gives no node, the operands are forced."""

    def apply(a: Any, b: Any) -> Any:
        x, y = node_of(a), node_of(b)
        if x is not None and y is not None:
            if lazy and (node := lazy(x, y)) is not None:
                return wrap(_light(node))
            return plain(value_of(x), value_of(y))
        if getattr(b if y is None else a, "_takes_symbols", False):
            return NotImplemented
        return plain(a if x is None else value_of(x), b if y is None else value_of(y))

    return apply, lambda b, a: apply(a, b)


def _by_constant(build: Callable[[Node, int], Node], least: int, most: float = math.inf) -> Lazy:
    # Any other right operand may raise an error, which must happen now and not later.
    return lambda a, b: build(a, b) if isinstance(b, int) and least <= b <= most else None


def _power(node: Node, exponent: int) -> Node:
    return nodes.product(node, _power(node, exponent - 1)) if exponent else 1


def _bitwise(operation: Callable[[int, int], int]) -> tuple[Any, Any]:
    def lazy(a: Node, b: Node) -> Node | None:
        negative = min(nodes.bounds(a)[0], nodes.bounds(b)[0]) < 0
        return None if negative else nodes.bitwise(operation, a, b)

    return _binary(operation, lazy)


def _comparison(plain: Callable[[Any, Any], Any], least: int | None, most: int, truth: bool) -> Any:
    """A comparison that is `truth` when self - other lies between the bounds."""

    def compare(self: Symbolic, other: object) -> Any:
        node = node_of(other)
        if node is not None:
            difference = nodes.linear([(self._node, 1), (node, -1)])
            return current().between(difference, least, most) == truth
        if other is None or isinstance(other, str | tuple | list | Element):
            return NotImplemented
        return plain(int(self), other)

    return compare


def _forcing(function: Callable[..., Any]) -> Any:
    return lambda self, *args: function(value_of(self._node), *args)


class Symbolic:
    """An integer that depends on the draws. It behaves as that integer would, in every case."""

    __slots__ = ("_node",)

    def __init__(self, node: Node) -> None:
        self._node = node

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        # isinstance(x, int) must take the path that it takes on real draws.
        return int

    __add__, __radd__ = _binary(operator.add, lambda a, b: nodes.linear([(a, 1), (b, 1)]))
    __sub__, __rsub__ = _binary(operator.sub, lambda a, b: nodes.linear([(a, 1), (b, -1)]))
    __mul__, __rmul__ = _binary(operator.mul, nodes.product)
    __mod__, __rmod__ = _binary(operator.mod, _by_constant(nodes.remainder, 1))
    __floordiv__, __rfloordiv__ = _binary(operator.floordiv, _by_constant(nodes.quotient, 1))
    __lshift__, __rlshift__ = _binary(
        operator.lshift, _by_constant(lambda a, b: nodes.product(a, 1 << b), 0)
    )
    __rshift__, __rrshift__ = _binary(
        operator.rshift, _by_constant(lambda a, b: nodes.quotient(a, 1 << b), 0)
    )
    _raised, __rpow__ = _binary(operator.pow, _by_constant(_power, 0, 8))
    __truediv__, __rtruediv__ = _binary(operator.truediv)
    __divmod__, __rdivmod__ = _binary(divmod)
    __xor__, __rxor__ = _bitwise(operator.xor)
    __and__, __rand__ = _bitwise(operator.and_)
    __or__, __ror__ = _bitwise(operator.or_)

    __eq__ = _comparison(operator.eq, 0, 0, True)
    __ne__ = _comparison(operator.ne, 0, 0, False)
    __le__ = _comparison(operator.le, None, 0, True)
    __gt__ = _comparison(operator.gt, None, 0, False)
    __lt__ = _comparison(operator.lt, None, -1, True)
    __ge__ = _comparison(operator.ge, None, -1, False)

    __index__ = __int__ = __trunc__ = __floor__ = __ceil__ = _forcing(int)
    __float__, __complex__, __round__ = _forcing(float), _forcing(complex), _forcing(round)
    __abs__ = _forcing(abs)
    __repr__, __format__ = _forcing(repr), _forcing(format)

    def __pow__(self, exponent: Any, modulus: Any = None) -> Any:
        if modulus is None:
            return self._raised(exponent)
        return pow(int(self), int(exponent), int(modulus))

    def __hash__(self) -> int:
        note_hashing()
        return hash(int(self))

    def __bool__(self) -> bool:
        return not current().between(self._node, 0, 0)

    def __neg__(self) -> int:
        return wrap(nodes.linear([(self._node, -1)]))

    def __invert__(self) -> int:
        return -self - 1

    def __pos__(self) -> Symbolic:
        return self

    def __deepcopy__(self, memo: object) -> Symbolic:
        return self

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return int, (int(self),)

    def __getattr__(self, name: str) -> Any:
        getattr(0, name)
        return getattr(int(self), name)


def element_of(field: Ring, value: object) -> Node | None:
    """The node of a field element or of an integer read as one, or None for anything else."""
    if type(value) is Symbolic and type(value._node) is Affine and value._node.ring is field:
        return value._node
    if type(value) is Element:
        if value._field is not field:
            raise TypeError(f"an element of GF({value._field.size}) is used in GF({field.size})")
        return value._node
    node = node_of(value)
    if node is None:
        if not hasattr(type(value), "__index__") or hasattr(value, "__len__"):
            return None
        node = operator.index(value)  # type: ignore[arg-type]
    element = nodes.as_element(field, node)
    return field.element(value_of(node)) if element is None else element


class Element:
    """An element of a finite field. An integer beside one is read as an element too."""

    __slots__ = ("_field", "_node")
    _takes_symbols = True

    def __init__(self, field: Ring, node: Node) -> None:
        self._field, self._node = field, _light(node)

    def _linear(self, other: object, mine: int, theirs: int) -> Element:
        field, node = self._field, element_of(self._field, other)
        if node is None:
            return NotImplemented  # type: ignore[no-any-return]
        terms = [(self._node, field.element(mine)), (node, field.element(theirs))]
        return Element(field, nodes.ring_linear(field, terms))

    def __add__(self, other: Element | int) -> Element:
        return self._linear(other, 1, 1)

    def __sub__(self, other: Element | int) -> Element:
        return self._linear(other, 1, -1)

    def __rsub__(self, other: int) -> Element:
        return self._linear(other, -1, 1)

    def __neg__(self) -> Element:
        return self._linear(0, -1, 0)

    def __mul__(self, other: Element | int) -> Element:
        node = element_of(self._field, other)
        if node is None:
            return NotImplemented
        return Element(self._field, nodes.ring_product(self._field, self._node, node))

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Element | int) -> Element:
        return self * (Element(self._field, 0) + other) ** -1

    def __rtruediv__(self, other: int) -> Element:
        return self**-1 * other

    def __pow__(self, exponent: int) -> Element:
        if exponent < 0:
            if not self:
                raise ZeroDivisionError("0 has no inverse in a field")
            return Element(self._field, self._field.inverse(int(self))) ** -exponent
        if exponent == 0:
            return Element(self._field, 1)
        half = self ** (int(exponent) // 2)
        return half * half * (self if exponent % 2 else 1)

    def __eq__(self, other: object) -> bool:
        difference = self._linear(other, 1, -1)
        return difference is not NotImplemented and not difference

    def __bool__(self) -> bool:
        return bool(wrap(self._node))

    def __int__(self) -> int:
        return value_of(self._node)

    __index__ = __int__

    def __hash__(self) -> int:
        note_hashing()
        return hash(int(self))

    def __repr__(self) -> str:
        return repr(int(self))

    def __deepcopy__(self, memo: object) -> Element:
        return self
