"""Notices a scheme drawing on outside randomness or the clock as it runs, even in a library."""

from __future__ import annotations

import contextlib
import importlib
import random
import sys
from collections.abc import Iterator
from types import FrameType
from typing import Any

from pircheck.errors import SchemeError
from pircheck.model.purity.rules import Use
from pircheck.model.usercode import author, call

_CLOCK = ("time", "monotonic", "perf_counter", "process_time", "thread_time", "clock_gettime")
_SOURCES = {"urandom", "getrandom", "now", "utcnow", "today", *_CLOCK, *(f"{n}_ns" for n in _CLOCK)}
# These use the clock or a generator in ways that do not reach their results.
_BYSTANDERS = ("importlib", "_frozen_importlib", "logging", "sympy.core.assumptions")


class Tripwire:
    def __init__(self) -> None:
        self._tripped: SchemeError | None = None
        self._numpy: Any = None

    @contextlib.contextmanager
    def armed(self) -> Iterator[None]:
        before = sys.getprofile()
        self._numpy = _numpy_state()
        sys.setprofile(self._event)
        try:
            yield
            self.check()
        finally:
            # A profiler written in C cannot be put back.
            sys.setprofile(before if callable(before) else None)
            self._numpy = None

    def check(self) -> None:
        if self._tripped:
            raise self._tripped
        # NumPy's generator is compiled, and its calls are not reported.
        if self._numpy and self._numpy != _numpy_state():
            raise Use("").impure("`numpy.random`")

    def _event(self, frame: FrameType, event: str, function: Any) -> None:
        if event == "c_call" and (
            function.__name__ in _SOURCES or isinstance(function.__self__, random.Random)
        ):
            self._trip(frame, function.__name__)

    def _trip(self, start: FrameType, name: str) -> None:
        """Blames the innermost line of the user's code, if the call is on its behalf."""
        frame: FrameType | None = start
        while frame and frame.f_code is not call.__code__:
            wrote = author(frame.f_code.co_filename)
            if wrote == "pircheck" or str(frame.f_globals.get("__name__")).startswith(_BYSTANDERS):
                return
            if wrote == "user":
                place = f"{frame.f_code.co_filename}:{frame.f_lineno}"
                self._tripped = Use(name, place).impure(f"`{name}`, directly or through a library")
                return
            frame = frame.f_back
        if frame:
            self._tripped = Use(name).impure(f"`{name}`")


def _numpy_state() -> Any:
    if "numpy" not in sys.modules:
        return None
    _, key, *rest = importlib.import_module("numpy.random").get_state()
    return key.tobytes(), rest
