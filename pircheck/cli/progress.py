"""A progress bar on standard error, for work that turns out to be long."""

import sys
import time
from typing import Any

_QUIET_SECONDS = 0.5


class ProgressBar:
    def __init__(self) -> None:
        self._start = time.monotonic()
        self._bar: Any = None

    def __call__(self, label: str, done: int, total: int | None) -> None:
        if self._bar is None:
            if time.monotonic() - self._start < _QUIET_SECONDS or not sys.stderr.isatty():
                return
            self._open()
        self._bar.update(self._task, description=label, completed=done, total=total)

    def _open(self) -> None:
        # Importing rich takes as long as a small check, so it waits until here.
        from rich import progress
        from rich.console import Console

        self._bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("")
        self._bar.start()
        # Ctrl-C kills the process at once, and must not leave the cursor hidden.
        self._bar.console.show_cursor(True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
