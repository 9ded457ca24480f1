"""Lets MicroPython import the firmware from one file, `code.pack`.

As separate files it would take half of the flash, leaving no room for an upgrade beside it,
and a third of the start-up would go on finding them. So `sirenctl` packs the compiled modules,
and this mounts the pack as a drive that can only be imported from.

    4 bytes   the length of the index
    index     for each path: its CRC-32, and its offset, or 0 for a folder; 4 bytes each
    then      the .mpy files, end to end; all numbers have their high byte first
"""

import os
from binascii import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NAME = "code.pack"
_MOUNT = "/.sc"  # short, since the card keeps each module's path
_FOLDER = (0x4000, 0, 0, 0, 0, 0, 0, 0, 0, 0)
_FILE = (0x8000, 0, 0, 0, 0, 0, 0, 0, 0, 0)

_PIECE = 256  # of the index: a well-used heap may have no gap for the whole

_index: list[bytes] = []


def forget() -> None:
    """Frees the index until the next import."""
    _index.clear()


def key(path: str) -> bytes:
    packed: bytes = crc32(path.encode()).to_bytes(4, "big")
    return packed


class _Pack:
    def __init__(self, path: str) -> None:
        self._path = path
        self._starved = False
        forget()
        self._read_index()

    def _read_index(self) -> list[bytes]:
        if not _index:
            with open(self._path, "rb") as file:
                size = min(int.from_bytes(file.read(4), "big"), 4096)
                _index[:] = [file.read(min(_PIECE, size - at)) for at in range(0, size, _PIECE)]
        return _index

    def _offset(self, path: str) -> int:
        wanted = key(path)
        for piece in self._read_index():
            at = piece.find(wanted)
            if not at % 8:
                return int.from_bytes(piece[at + 4 : at + 8], "big")
        raise OSError(2)

    def stat(self, path: str) -> tuple[int, ...]:
        """An import takes any error here to mean that there is no such file. So a lack of memory
        is kept for `open` to raise, and the import is led there.
        """
        if not self._starved:
            try:
                return _FILE if self._offset(path) else _FOLDER
            except MemoryError:
                self._starved = True
        if not path.endswith(".mpy"):
            raise OSError(2)
        return _FILE

    def open(self, path: str, mode: str) -> "Any":
        """The loader of a .mpy file reads no further than its end."""
        if self._starved:
            self._starved = False
            raise MemoryError
        offset = self._offset(path)
        file = open(self._path, "rb")  # noqa: SIM115
        file.seek(offset)
        return file

    # What MicroPython and mpremote ask of any drive.

    def mount(self, *_: object) -> None:
        pass

    umount = mount

    def ilistdir(self, _: str) -> "Any":
        return iter(())

    def statvfs(self, _: str) -> tuple[int, ...]:
        return (0,) * 10


def mount(folder: str) -> str:
    """Returns where the package's modules are: in the pack, or else loose in that folder."""
    import vfs

    whole = folder if folder[0] == "/" else os.getcwd().rstrip("/") + "/" + folder
    try:
        pack: Any = _Pack(whole + "/" + NAME)
    except OSError:
        return folder
    try:
        vfs.umount(_MOUNT)
    except OSError:
        pass
    vfs.mount(pack, _MOUNT)
    return _MOUNT
