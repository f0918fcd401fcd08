"""The result file, which holds every finished case at every moment."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from pircheck.errors import InputError
from pircheck.sweep.cases import FORMAT, Case, Record, Sweep, key
from pircheck.sweep.columns import MAIN_COSTS, cost, model_flags, one_line
from pircheck.sweep.formats import JsonLines

_LARGEST_FILE = 2**30
_VERDICTS = ("holds", "fails", "undecided", "error")
_FIELDS: dict[str, Any] = {
    "scheme": str, "parameters": dict, "verdict": str, "reason": str | None, "field": int | None,
    "costs": dict, "checks": dict, "given": dict, "digest": str, "options": dict, "limits": dict,
}  # fmt: skip
_AFRESH = "choose another --out, or start afresh with --force in place of --resume"


class ResultFile:
    """Locks the file, but changes nothing in it until there is a result to write."""

    def __init__(self, path: Path, layout: JsonLines, may_exist: bool) -> None:
        self._name, self._path, self._layout = path, path.resolve(), layout
        self._created, self._begun = not self._path.exists(), False
        if not (self._created or self._path.is_file()):
            raise InputError(f"{path} is not a regular file; choose another --out")
        if not os.access(self._path.parent, os.W_OK):
            raise InputError(f"the folder of {path} is read-only; choose another --out")
        self._file: BinaryIO = self._path.open("r+b" if may_exist and not self._created else "x+b")
        if not _lock(self._file):
            self._file.close()
            raise InputError(f"another sweep is writing {path}; wait for it, or stop it")

    def read(self) -> list[Record]:
        if self._path.stat().st_size > _LARGEST_FILE:
            raise InputError(f"{self._name} is too large to be a result file; {_AFRESH}")
        text = self._file.read().decode("utf-8-sig", "replace")
        lines = text.split("\n")
        start = self._layout.start
        ours = text.startswith(start) or start.startswith(text)
        records = []
        for number, line in enumerate(lines, 1):
            try:
                if line.strip() and (found := self._layout.record_text(line.rstrip())) is not None:
                    records.append(self._checked(json.loads(found)))
            except (ValueError, ArithmeticError, AttributeError, TypeError, RecursionError):
                # A last line with no end is what a kill leaves.
                if number < len(lines) or not ours:
                    place = f"{self._name}:{number}"
                    raise InputError(f"{place}: this is no result of a sweep; {_AFRESH}") from None
        return records

    def _checked(self, record: Record) -> Record:
        if type(version := record.get("format")) is int and version > FORMAT:
            raise InputError(f"{self._name} has format {version}; upgrade pircheck to resume it")
        if version != FORMAT or record.get("verdict") not in _VERDICTS:
            raise ValueError
        if not all(name in record and isinstance(record[name], t) for name, t in _FIELDS.items()):
            raise ValueError
        # Whatever is kept must be fit to write and to show.
        self._layout.line(record)
        model_flags(record["options"])
        for name in (*MAIN_COSTS, "storage_overhead"):
            cost(record, name)
        return record

    def add(self, record: Record, so_far: Iterable[Record]) -> None:
        """`so_far` ends with `record`, and is read only for the first result of a run."""
        if not self._begun:
            return self.replace(so_far)
        # The foot is written again each time, so that a LaTeX table is always complete.
        foot = self._layout.foot.encode()
        self._file.seek(-len(foot), os.SEEK_END)
        self._file.truncate()
        self._file.write(self._layout.line(record).encode() + foot)
        self._file.flush()

    def replace(self, records: Iterable[Record]) -> None:
        """Swaps in a whole new file, so that a kill leaves the old one or the new."""
        layout = self._layout
        text = layout.head + "".join(map(layout.line, records)) + layout.foot
        descriptor, name = tempfile.mkstemp(dir=self._path.parent, prefix=".pircheck-")
        new = os.fdopen(descriptor, "r+b")
        try:
            _lock(new)
            new.write(text.encode())
            new.flush()
            os.fsync(descriptor)
            shutil.copymode(self._path, name)
            os.replace(name, self._path)
        except OSError:
            os.unlink(name)
            new.close()
            raise
        self._file.close()
        self._file, self._begun = new, True

    def close(self) -> None:
        if self._created and not self._begun:
            self._path.unlink(missing_ok=True)
        self._file.close()


def _lock(file: BinaryIO) -> bool:
    """False if another process has the lock. Where the system has no locks, it goes without."""
    try:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (ImportError, OSError) as error:
        return not isinstance(error, BlockingIOError)
    return True


def resumed(
    records: Iterable[Record], sweep: Sweep, cases: Sequence[Case], path: Path
) -> dict[int, Record]:
    """The records that need not be run again, by their cases' positions."""
    positions = {sweep.key(case): position for position, case in enumerate(cases)}
    labels = {snapshot.digest: snapshot.label for snapshot in sweep.snapshots}
    options, kept = sweep.options(), {}
    for record in records:
        scheme = one_line(record["scheme"])
        if record["digest"] not in labels:
            changed = record["scheme"] in labels.values()
            how = "has changed since" if changed else "is not a scheme of this sweep"
            raise InputError(f"{path} has results for {scheme}, which {how}; {_AFRESH}")
        if record["options"] != options:
            old, new = model_flags(record["options"]), model_flags(options)
            then = one_line(" ".join(f"with {flag}" for flag in old if flag not in new))
            then = then or " ".join(f"without {flag}" for flag in new if flag not in old)
            raise InputError(f"{path} was made {then}; give the same options, {_AFRESH}")
        if key(record) not in positions:
            given = one_line(", ".join(f"{name} = {v}" for name, v in record["given"].items()))
            raise InputError(
                f"{path} has {scheme} at {given}, which is outside these ranges; "
                f"give ranges that include it, {_AFRESH}"
            )
        new_limits = record["limits"] != vars(sweep.limits)
        if record["verdict"] != "error" and not (record["verdict"] == "undecided" and new_limits):
            kept[positions[key(record)]] = {**record, "scheme": labels[record["digest"]]}
    return kept
