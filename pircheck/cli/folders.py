"""Folders of exported files, for `search` and `prove`."""

from collections.abc import Mapping
from pathlib import Path

from pircheck.errors import InputError


def check_folder(folder: Path, suffix: str, force: bool) -> None:
    """Refuses a bad folder. Call it before the work starts, so that no work is lost."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; name a folder")
    if not folder.parent.is_dir():
        raise InputError(f"the folder {folder.parent} does not exist; create it first")
    if not force and any(folder.glob(f"*{suffix}")):
        raise InputError(f"{folder} has {suffix} files; choose another folder, or pass --force")


def write_folder(folder: Path, suffix: str, files: Mapping[str, str]) -> list[str]:
    """Deletes nothing. Returns a note on older files, which could pass for part of this proof."""
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")
    older = sorted(path.name for path in folder.glob(f"*{suffix}") if path.name not in files)
    names = ", ".join(older[:5]) + f" and {len(older) - 5} more" * (len(older) > 5)
    return [f"{folder} also has files that are not from this run: {names}"] * bool(older)
