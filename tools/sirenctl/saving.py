"""Writes a file whole, and never loses one of the owner's that was there."""

import os
import shutil
from datetime import datetime
from itertools import count
from pathlib import Path

from sirenctl.errors import BadInput, Failure

STANDARD_OUTPUT = Path("-")
_LONGEST_STEM = 100


def check_destination(path: Path) -> None:
    if path == STANDARD_OUTPUT:
        return
    if path.is_dir():
        raise BadInput(f"{path} is a folder: name a file")
    if not path.parent.is_dir():
        raise BadInput(f"{path}: there is no folder {path.parent}")
    if path.exists() and not os.access(path, os.W_OK):
        raise BadInput(f"{path} is read-only")


def save_text(path: Path, text: str, what: str) -> None:
    if path == STANDARD_OUTPUT:
        print(text, end="")
    elif path.exists() and not path.is_file():  # a device or a pipe must not be replaced
        path.write_text(text, encoding="utf-8")
    else:
        kept = _replace(path, text)
        print(f"Saved {what} to {path}.")
        if kept:
            print(f"The file that was there is kept as {kept}.")


def save_whole(path: Path, data: bytes) -> None:
    """All of it or none, in place of any old one: for a file that can be made again."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(path.name + ".partial")
    partial.write_bytes(data)
    partial.replace(path)


def save_dated(path: Path, data: bytes, when: datetime) -> Path:
    """Writes a new file, named as `path` is but with the date and time. Raises OSError."""
    stem = f"{path.stem[:_LONGEST_STEM]}-{when:%Y-%m-%d-%H%M%S}"
    for number in count(1):
        dated = path.with_name(stem + (f"-{number}" if number > 1 else "") + path.suffix)
        try:
            file = dated.open("xb")
        except FileExistsError:
            continue
        break
    try:
        with file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
    except OSError:
        dated.unlink()
        raise
    return dated


def _replace(path: Path, text: str) -> Path | None:
    """Returns where the old file is kept, unless nothing of it is lost."""
    kept = None
    target = path.resolve()
    draft = target.with_name(f".sirenctl-{os.getpid()}.tmp")
    try:
        with draft.open("x", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
            if (old := target.read_bytes()) not in (b"", draft.read_bytes()):
                kept = save_dated(path, old, datetime.fromtimestamp(target.stat().st_mtime))
                shutil.copymode(target, kept)
        draft.replace(target)
    except OSError as error:
        raise Failure(f"cannot write {path}: {error.strerror}. It is as it was") from error
    finally:
        if draft.exists():
            draft.unlink()
    return kept
