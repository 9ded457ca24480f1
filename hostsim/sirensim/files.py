"""MicroPython's `open` and `os`, on the simulated flash."""

import errno
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from littlefs import LittleFSError, lfs

from sirensim.flash import Flash

DIRECTORY = 0x4000
_FILE = 0x8000
_FLAG = lfs.LFSFileFlag.__members__
_FLAGS = {
    "r": _FLAG["rdonly"],
    "w": _FLAG["wronly"] | _FLAG["creat"] | _FLAG["trunc"],
    "a": _FLAG["wronly"] | _FLAG["creat"] | _FLAG["append"],
}


class Files:
    """`after` is called when each operation ends, to let its time pass."""

    def __init__(self, flash: Flash, after: Callable[[], None]) -> None:
        self.fs = flash.mount()
        self._after = after
        self.os = SimpleNamespace(
            stat=self.stat,
            listdir=lambda path="/": self.call(self.fs.listdir, path),
            mkdir=lambda path: self.call(lfs.mkdir, self.fs.fs, path),
            remove=lambda path: self.call(lfs.remove, self.fs.fs, path),
            rmdir=lambda path: self.call(lfs.remove, self.fs.fs, path),
            rename=lambda old, new: self.call(lfs.rename, self.fs.fs, old, new),
        )

    def call(self, operation: Callable[..., Any], *arguments: object) -> Any:
        try:
            return operation(*arguments)
        except LittleFSError as error:
            raise OSError(-error.code, errno.errorcode.get(-error.code, "")) from None
        finally:
            self._after()

    def stat(self, path: str) -> tuple[int, ...]:
        found = self.call(self.fs.stat, path)
        mode, size = (DIRECTORY, 0) if found.type == found.TYPE_DIR else (_FILE, found.size)
        return (mode, 0, 0, 0, 0, 0, size, 0, 0, 0)

    def open(self, path: str, mode: str = "r") -> "File":
        return File(self, path, mode)


class File:
    def __init__(self, files: Files, path: str, mode: str) -> None:
        self._call = files.call
        self._fs = files.fs.fs
        self._text = "b" not in mode
        self._handle = self._call(lfs.file_open, self._fs, path, _FLAGS[mode.strip("bt")])

    def read(self, size: int = -1) -> bytes | str:
        if size < 0:
            size = self._call(lfs.file_size, self._fs, self._handle)
        data: bytes = self._call(lfs.file_read, self._fs, self._handle, size)
        return data.decode() if self._text else data

    def seek(self, offset: int) -> None:
        self._call(lfs.file_seek, self._fs, self._handle, offset, 0)

    def write(self, data: bytes | str) -> int:
        raw = data.encode() if isinstance(data, str) else bytes(data)
        written: int = self._call(lfs.file_write, self._fs, self._handle, raw)
        return written

    def close(self) -> None:
        handle, self._handle = self._handle, None
        if handle is not None:
            self._call(lfs.file_close, self._fs, handle)

    def __enter__(self) -> "File":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
