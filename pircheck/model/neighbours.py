"""Lets a scheme file import the modules beside it, and keeps them apart from any other file's."""

import builtins
import importlib
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from pircheck.model.usercode import author


class Neighbours:
    """Two drafts may each have a `helper.py`, and one may be edited between two checks.

    So those modules are in `sys.modules` only while an import statement of the file runs.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._modules: dict[str, ModuleType] = {}

    def files(self) -> tuple[str, ...]:
        found = (getattr(module, "__file__", None) for module in self._modules.values())
        return tuple(sorted(filter(None, found)))

    def builtins(self) -> dict[str, Any]:
        return {**vars(builtins), "__import__": self._import}

    def _is_beside(self, name: str) -> bool:
        top = name.partition(".")[0]
        known = sys.modules.get(top)
        if known and (
            top == "__main__" or author(getattr(known, "__file__", None) or "<frozen>") != "user"
        ):
            return False
        return (self._folder / f"{top}.py").is_file() or (
            self._folder / top / "__init__.py"
        ).is_file()

    def _import(self, name: str, *args: Any, **named: Any) -> ModuleType:
        top = name.partition(".")[0]
        if top == "pircheck" or not (self._is_beside(top) or self._is_plain_folder(top)):
            return builtins.__import__(name, *args, **named)
        hidden = {key: sys.modules.pop(key) for key in self._local_names()}
        sys.modules.update(self._modules)
        sys.path.insert(0, str(self._folder))
        # Compiled files go stale when an edit keeps a file's size and its time to the second.
        writes, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        importlib.invalidate_caches()
        try:
            return builtins.__import__(name, *args, **named)
        finally:
            sys.dont_write_bytecode = writes
            sys.path.remove(str(self._folder))
            self._modules |= {key: sys.modules.pop(key) for key in self._local_names()}
            sys.modules.update(hidden)

    def _is_plain_folder(self, top: str) -> bool:
        """A package with no __init__.py."""
        known = sys.modules.get(top)
        is_other = known and not (
            hasattr(known, "__path__") and not getattr(known, "__file__", None)
        )
        return not is_other and (self._folder / top).is_dir()

    def _local_names(self) -> list[str]:
        tops = {key.partition(".")[0] for key in sys.modules}
        local = {top for top in tops if self._is_beside(top) or self._is_plain_folder(top)}
        return [
            key for key in sys.modules if key.partition(".")[0] in local or key in self._modules
        ]
