"""Loads scheme files. A built-in scheme is a file like any other."""

from __future__ import annotations

import itertools
import linecache
import sys
from pathlib import Path
from types import ModuleType

from pircheck.bundled import bundled
from pircheck.errors import InputError, TooLarge
from pircheck.model.family import Family
from pircheck.model.scheme import Scheme
from pircheck.model.usercode import call, printable

LARGEST_FILE = 2**24
_loads = itertools.count()


def builtin_files() -> dict[str, Path]:
    return {p.stem.replace("_", "-"): p for p in sorted(bundled("schemes").glob("[a-z]*.py"))}


def builtin_families() -> list[Family]:
    return [_family(path) for path in builtin_files().values()]


def builtin_family(name: str) -> Family:
    key = name.lower().replace("_", "-")
    if path := builtin_files().get(key):
        return _family(path)
    names = {alias: f for f in builtin_families() for alias in (f.name, *f.aliases)}
    if key in names:
        return names[key]
    from difflib import get_close_matches

    guess = "".join(f"did you mean {match}? " for match in get_close_matches(key, names, 1))
    raise InputError(
        f"there is no built-in scheme or file named {name!r}; {guess}`pircheck list` shows the "
        "built-in ones, and a file's name ends in .pir or .py"
    )


def _family(path: Path) -> Family:
    family = load_python(path)
    assert isinstance(family, Family)
    return family


def load_python(path: Path) -> Family | Scheme:
    """Runs a Python file, and returns the one scheme that it defines."""
    if not path.is_file():
        problem = "is not a file" if path.exists() else "does not exist"
        raise InputError(printable(f"{path} {problem}; name a .py or .pir file"))
    if path.stat().st_size > LARGEST_FILE:
        raise TooLarge(f"{path} is past the limit of {LARGEST_FILE:,} bytes for a scheme file")
    source: str | bytes = path.read_bytes()
    if source[:2] in (b"\xff\xfe", b"\xfe\xff"):
        source = path.read_text("utf-16", "replace")
    module = ModuleType(f"pircheck_scheme_{next(_loads)}")
    module.__file__ = str(path)
    linecache.checkcache(str(path))
    # As for a script: dataclasses look the module up, and it may import the files beside it.
    sys.modules[module.__name__] = module
    sys.path.append(folder := str(path.resolve().parent))
    try:
        call(
            lambda: exec(compile(source, str(path), "exec", dont_inherit=True), vars(module)), bool
        )
    except InputError as error:
        if not str(error).startswith(printable(str(path))):
            error.args = (printable(f"{path}: {error}"),)
        raise
    finally:
        sys.path.remove(folder)
    return _defined(path, vars(module))


def _defined(path: Path, names: dict[str, object]) -> Family | Scheme:
    found = {name: x for name, x in names.items() if isinstance(x, Family | Scheme)}
    own = {
        name: x
        for name, x in found.items()
        if isinstance(x, Scheme) or getattr(x.build, "__globals__", None) is names
    }
    found = own or found
    for name in ("main", path.stem.replace("-", "_")):
        if name in found:
            return found[name]
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    if found:
        raise InputError(f"{path} defines {', '.join(found)}; name the one to check `main`")
    raise InputError(
        f"{path} defines no scheme: decorate a function that returns a Scheme with @scheme(). "
        "`pircheck new starter.py` writes an example"
    )
