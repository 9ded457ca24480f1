"""The card's flash as a script at the prompt sees it: more of `os` and `open` than firmware uses.

An open file is held in memory and stored when it is closed, which is when littlefs
commits one too. So no slip in a script can reach the C library with a dead handle.
"""

import codecs
import errno
import io
import posixpath
from collections.abc import Callable, Iterator
from typing import Any, Self

from sirensim.files import DIRECTORY, Files
from sirensim.flash import BLOCK_BYTES, BLOCKS


def _error(code: int) -> OSError:
    return OSError(code, errno.errorcode[code])


class Drive:
    def __init__(self, files: Files) -> None:
        self._files = files
        self._folder = "/"
        self._unclosed: list[OpenFile] = []

    def os_functions(self) -> dict[str, Callable[..., Any]]:
        def on_paths(function: Callable[..., Any]) -> Callable[..., Any]:
            return lambda *paths: function(*map(self._full, paths or ("",)))

        return {
            **{name: on_paths(function) for name, function in vars(self._files.os).items()},
            "ilistdir": on_paths(self._entries),
            "chdir": on_paths(self._change_folder),
            "getcwd": lambda: self._folder,
            "statvfs": lambda path: self._space(),
            "sync": lambda: None,
        }

    def open(self, path: str, mode: str = "r") -> "OpenFile":
        path = self._full(path)
        if path == "/":
            raise _error(errno.EISDIR)
        if "r" not in mode:
            self._files.open(path, "ab").close()
        content = b""
        if "w" not in mode:
            with self._files.open(path, "rb") as stored:
                content = _bytes(stored.read())

        def store(data: bytes) -> None:
            with self._files.open(path, "wb") as stored:
                stored.write(data)

        file = OpenFile(content, mode, store)
        self._unclosed = [other for other in self._unclosed if not other.closed] + [file]
        return file

    def close_all(self) -> None:
        """As a soft reset does."""
        for file in self._unclosed:
            try:
                file.close()
            except OSError:
                continue

    def _full(self, path: str) -> str:
        return "/" + posixpath.normpath(posixpath.join(self._folder, path)).strip("/")

    def _entries(self, folder: str) -> Iterator[tuple[str, int, int, int]]:
        for name in self._files.os.listdir(folder):
            found = self._files.stat(posixpath.join(folder, name))
            yield name, found[0], 0, found[6]

    def _change_folder(self, folder: str) -> None:
        if self._files.stat(folder)[0] != DIRECTORY:
            raise _error(errno.ENOENT)
        self._folder = folder

    def _space(self) -> tuple[int, ...]:
        free = BLOCKS - self._files.fs.used_block_count
        return (BLOCK_BYTES, BLOCK_BYTES, BLOCKS, free, free, 0, 0, 0, 0, 255)


def _bytes(data: bytes | str) -> bytes:
    return data.encode() if isinstance(data, str) else bytes(data)


class OpenFile:
    def __init__(self, content: bytes, mode: str, store: Callable[[bytes], None]) -> None:
        self._data = io.BytesIO(content)
        self._writable = "r" not in mode or "+" in mode
        self._unsaved = "w" in mode
        self._decoder = None if "b" in mode else codecs.getincrementaldecoder("utf-8")("replace")
        self._store = store
        self.seek, self.tell, self.readinto = self._data.seek, self._data.tell, self._data.readinto
        self.seek(0, io.SEEK_END if "a" in mode else io.SEEK_SET)

    @property
    def closed(self) -> bool:
        return self._data.closed

    def read(self, size: int = -1) -> bytes | str:
        return self._decoded(self._data.read(size))

    def readline(self) -> bytes | str:
        return self._decoded(self._data.readline())

    def readlines(self) -> list[bytes | str]:
        return list(self)

    def write(self, data: bytes | str) -> int:
        if not self._writable:
            raise _error(errno.EBADF)
        if self.tell() + len(data) > BLOCKS * BLOCK_BYTES:
            raise _error(errno.ENOSPC)
        self._unsaved = True
        return self._data.write(_bytes(data))

    def flush(self) -> None:
        if self._unsaved:
            self._unsaved = False
            self._store(self._data.getvalue())

    def close(self) -> None:
        self.flush()
        self._data.close()

    def _decoded(self, data: bytes) -> bytes | str:
        return self._decoder.decode(data) if self._decoder else data

    def __iter__(self) -> Iterator[bytes | str]:
        return map(self._decoded, self._data)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
