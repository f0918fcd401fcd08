"""Checks that a scheme's functions depend on their arguments alone.

It walks everything that they can reach. Sources of randomness or time are refused, and whatever
could be written to is watched, since that is how `answer` could learn the wanted record.
"""

from __future__ import annotations

import builtins
import dis
import functools
import gc
import operator
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from types import BuiltinFunctionType, CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from pircheck.errors import SchemeError
from pircheck.model.database import Database, Field
from pircheck.model.family import Family
from pircheck.model.scheme import Scheme
from pircheck.model.usercode import author

# Standard modules whose results follow from their arguments. The others are refused.
_PURE = frozenset([
    "abc", "array", "base64", "binascii", "bisect", "builtins", "cmath", "collections",
    "contextlib", "copy", "dataclasses", "decimal", "enum", "fractions", "functools", "graphlib",
    "hashlib", "heapq", "itertools", "json", "logging", "math", "numbers", "operator", "pprint",
    "re", "statistics", "string", "struct", "textwrap", "types", "typing", "warnings", "zlib",
])  # fmt: skip
_IMPURE_BUILTINS = frozenset([
    "open", "input", "eval", "exec", "compile", "__import__", "globals", "locals", "vars", "id",
    "breakpoint",
])  # fmt: skip
# These tell a symbolic draw from an integer.
_REVEALING = frozenset([
    "type", "dir", "hasattr", "getattr", "is_", "is_not", "__class__", "__dict__", "__name__",
])  # fmt: skip
_RANDOM_WORDS = ("rand", "shuffle", "rvs", "default_rng")
_CACHED = type(functools.cache(abs))
_ATOMS = frozenset([int, str, bytes, float, bool, complex, range, type(None)])


class Purity:
    def __init__(self, scheme: Scheme) -> None:
        # Why the code cannot be trusted to treat symbolic draws as it treats integers.
        self.needs_real_draws: str | None = None
        self._watched: list[tuple[str, Callable[[], list[Any]], list[Any]]] = []
        self._seen: dict[int, object] = {}
        self._attributes: set[str] = set()
        self._stored: set[str] = set()
        self._modules: dict[ModuleType, set[str]] = {}
        self._library: str | None = None
        self._pending: list[tuple[str, object]] = [("the scheme", scheme)]
        self._caches: dict[Any, int] = {}
        self._walk()

    def _walk(self) -> None:
        while self._pending:
            while self._pending:
                self._visit(*self._pending.pop())
            self._enter_modules()
        for name in self._attributes if self._library else set[str]():
            drawn = any(word in name.lower() for word in _RANDOM_WORDS)
            if drawn and name not in ("randrange", "randint", "getrandbits", "shuffle", "random"):
                raise _impure(f"{name} of {self._library}")

    def check(self) -> None:
        """Raises if anything that the scheme can reach has changed."""
        for name, read, before in self._watched:
            now = read()
            if len(now) != len(before) or not all(map(operator.is_, now, before)):
                raise _stateful(f"it changes `{name}`")
        for function, misses in list(self._caches.items()):
            if misses != function.cache_info().misses:
                self._caches[function] = function.cache_info().misses
                self._reach(f"{function.__name__}()", _cached_values(function))
        if self._pending:
            self._walk()

    def clear_caches(self) -> None:
        """A symbolic value means nothing outside its run, so it must not stay in a cache."""
        for function in self._caches:
            function.cache_clear()
            self._caches[function] = 0

    def _watch(self, name: str, read: Callable[[], list[Any]]) -> None:
        items = read()
        self._watched.append((name, read, items))
        self._reach(name, items)

    def _reach(self, name: str, items: Iterable[object]) -> None:
        self._pending += [(name, item) for item in items if type(item) not in _ATOMS]

    def _watch_name(self, space: Mapping[str, Any], name: str) -> None:
        self._watch(name, lambda: [space.get(name)])

    def _visit(self, name: str, item: Any) -> None:
        if id(item) in self._seen:
            return
        self._seen[id(item)] = item
        if isinstance(item, FunctionType):
            self._function(item)
        elif isinstance(item, ModuleType):
            self._modules[item] = set()
        elif isinstance(item, Scheme):
            self._watch(name, lambda: list(vars(item).values()))
        elif isinstance(item, MethodType):
            self._reach(name, [item.__func__, item.__self__])
        elif isinstance(item, BuiltinFunctionType):
            if item.__self__ is builtins:
                self._builtin(item.__name__)
            elif isinstance(item.__self__, ModuleType) or item.__self__ is None:
                self._origin(item.__module__, item.__name__)
            else:
                self._reach(name, [item.__self__])
        elif isinstance(item, type):
            if item.__module__ == "builtins":
                self._builtin(item.__name__)
            elif self._origin(item.__module__, item.__name__) == "user":
                self._class(name, item)
        else:
            self._instance(name, item)

    def _class(self, name: str, kind: type) -> None:
        fields = vars(kind).get("__dataclass_fields__", {})
        for member in vars(kind).values() if fields else ():
            code = getattr(getattr(member, "__wrapped__", member), "__code__", None)
            # The methods that dataclasses writes only store and compare.
            if code and code.co_qualname.startswith("__create_fn__"):
                self._seen[id(member)] = member
        self._watch(name, lambda: list(vars(kind).values()))
        self._reach(name, [*kind.__bases__, *(field.default_factory for field in fields.values())])

    def _instance(self, name: str, item: Any) -> None:
        kind = type(item)
        origin = "python" if kind.__module__ == "builtins" else self._origin(kind.__module__, name)
        if origin == "pircheck":
            if isinstance(item, Database | Field | Family):
                self._watch(name, lambda: list(vars(item).values()))
            return
        if kind is _CACHED:
            self._caches[item] = -1
        if isinstance(item, Iterator):
            raise _stateful(f"it shares the iterator `{name}`")
        if isinstance(item, dict):
            self._watch(name, lambda: [*item.keys(), *item.values()])
        elif isinstance(item, list | set | deque | bytearray):
            self._watch(name, lambda: list(item))
        elif isinstance(item, tuple | frozenset):
            self._reach(name, item)
        elif isinstance(item, functools.partial):
            self._reach(name, [item.func, item.args, item.keywords])
        elif isinstance(item, property):
            self._reach(name, [item.fget, item.fset])
        elif hasattr(item, "tobytes"):
            self._watch(name, lambda: list(item.tobytes()))
        self._reach(name, [getattr(item, "__wrapped__", None)])
        if origin == "user":
            slots = [slot for base in kind.__mro__ for slot in vars(base).get("__slots__", ())]
            self._watch(name, lambda: [getattr(item, slot, None) for slot in slots])
            self._reach(name, [kind])
        if origin != "library" and kind.__module__ not in ("logging", "typing", "enum"):
            self._reach(name, [getattr(item, "__dict__", None)])

    def _function(self, function: FunctionType) -> None:
        code = function.__code__
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            self._watch(name, functools.partial(_contents, cell))
        origin = author(code.co_filename)
        if origin == "user" and function.__globals__.get("__name__", "").startswith("namedtuple"):
            return
        if origin == "user":
            self._reach(
                code.co_name, [function.__defaults__, function.__kwdefaults__, vars(function)]
            )
            self._code(code, function.__globals__)
        elif origin != "pircheck":
            self._origin(function.__module__, function.__name__)

    def _code(self, code: CodeType, space: dict[str, Any]) -> None:
        previous: Any = None
        for step in dis.get_instructions(code):
            name, where = step.argval, f"`{code.co_name}`"
            if step.opname in ("STORE_GLOBAL", "DELETE_GLOBAL"):
                raise _stateful(f"{where} sets the global `{name}`")
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                self._watch_name(space, name)
                if name not in space:
                    self._builtin(name)
            elif step.opname == "IMPORT_NAME":
                self._origin(name, name)
                self._reach(name, [sys.modules.get(name), sys.modules.get(name.partition(".")[0])])
            elif step.opname in ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM", "STORE_ATTR"):
                self._attributes.add(name)
                self._stored.update([name] if step.opname == "STORE_ATTR" else [])
                if name in ("cache_info", "f_back", "f_locals", "__closure__", "__globals__"):
                    raise _impure(f"`{name}`")
                if name in _REVEALING:
                    self.needs_real_draws = f"{where} uses {name}"
            elif step.opname == "PUSH_EXC_INFO":
                self.needs_real_draws = f"{where} has a try or with statement"
            elif step.opname == "IS_OP" and not _loads_singleton(previous):
                self.needs_real_draws = f"{where} compares with `is`"
            previous = step
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                self._code(constant, space)

    def _builtin(self, name: str) -> None:
        if name in _IMPURE_BUILTINS:
            raise _impure(f"{name}()")
        if name in _REVEALING:
            self.needs_real_draws = f"it uses {name}()"

    def _origin(self, module: str | None, name: str) -> str:
        """Who wrote a module. Refuses the impure ones."""
        parts = (module or "builtins").split(".")
        if parts[0].lstrip("_") in _PURE or parts[0] in ("_collections_abc", "_sre", "_io"):
            return "python"
        file = getattr(sys.modules.get(parts[0]), "__file__", None)
        standard = parts[0] in sys.stdlib_module_names and (not file or author(file) == "python")
        if standard or "random" in parts[1:]:
            raise _impure(f"`{name}` from {module}" if name != module else f"`{module}`")
        origin = author(file) if file else "user"
        if origin == "library":
            self._library = parts[0]
            self.needs_real_draws = f"it uses {parts[0]}"
        return origin

    def _enter_modules(self) -> None:
        """Follows those attributes of each module that the code names anywhere."""
        for module, entered in list(self._modules.items()):
            if module is sys:
                for name in self._attributes & vars(sys).keys() - {"stdout", "stderr", "exit"}:
                    raise _impure(f"sys.{name}")
                continue
            origin = self._origin(module.__name__, module.__name__)
            for name in self._attributes - entered:
                entered.add(name)
                if origin == "library" and name == "random" and hasattr(module, name):
                    raise _impure(f"{module.__name__}.random")
                if origin != "pircheck" or name in self._stored:
                    self._watch_name(vars(module), name)


def _loads_singleton(step: dis.Instruction) -> bool:
    return step.opname == "LOAD_CONST" and type(step.argval) in (bool, type(None))


def _cached_values(function: Any) -> list[Any]:
    """functools has no way to list them. Its table is the referent just before the function."""
    referents = gc.get_referents(function)
    at = next((j for j, item in enumerate(referents) if item is function.__wrapped__), 0)
    table = referents[at - 1]
    return [*referents[: at - 1], *table.values()] if isinstance(table, dict) else []


def _contents(cell: CellType) -> list[Any]:
    try:
        return [cell.cell_contents]
    except ValueError:
        return []


def _impure(what: str) -> SchemeError:
    return SchemeError(
        f"the scheme uses {what}, whose result may not follow from its arguments; take all "
        "randomness from `rng`, and read files or the clock only before the Scheme is built"
    )


def _stateful(how: str) -> SchemeError:
    return SchemeError(
        f"the scheme keeps state between calls: {how}. A server is given its query and nothing "
        "else, so pass data in the query; to remember results, use functools.cache"
    )
