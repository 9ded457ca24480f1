"""Reads and amends the tables at the head of an .mpy file (py/persistentcode.c)."""

import io
from collections.abc import Callable
from dataclasses import dataclass

_NONE = b"\x01"
_TEXT, _BYTES, _TUPLE = 5, 6, 10  # kinds of constant; those before _TEXT have no content
_LONGEST_NAME = 255


def read_number(file: io.BytesIO) -> int:
    value = 0
    while True:
        byte = file.read(1)[0]
        value = value << 7 | byte & 127
        if byte < 128:
            return value


def _number(value: int, more: int = 0) -> bytes:
    return (_number(value >> 7, 128) if value > 127 else b"") + bytes([value & 127 | more])


def _skip_name(file: io.BytesIO) -> None:
    length = read_number(file)
    if not length & 1:  # or it is the number of one that every MicroPython has
        file.read((length >> 1) + 1)


def _texts_of_constant(file: io.BytesIO) -> list[bytes]:
    kind = file.read(1)[0]
    if kind == _TUPLE:
        return [text for _ in range(read_number(file)) for text in _texts_of_constant(file)]
    content = file.read(read_number(file)) if kind >= _TEXT else b""
    if kind in (_TEXT, _BYTES):
        file.read(1)  # a zero
    return [content] if kind == _TEXT else []


@dataclass
class Mpy:
    """A file in pieces. Each name and constant is as the file has it."""

    header: bytes
    names: list[bytes]
    constants: list[bytes]
    code: bytes

    @classmethod
    def read(cls, content: bytes) -> "Mpy":
        file = io.BytesIO(content)

        def taken_by(read: Callable[[io.BytesIO], object]) -> bytes:
            start = file.tell()
            read(file)
            return content[start : file.tell()]

        header, name_count, count = file.read(4), read_number(file), read_number(file)
        names = [taken_by(_skip_name) for _ in range(name_count)]
        return cls(header, names, [taken_by(_texts_of_constant) for _ in range(count)], file.read())

    def __bytes__(self) -> bytes:
        """A module with no constants is given one. MicroPython would point its table of them at
        whatever lies next in the heap, which could then never be freed (py/bc.h).
        """
        constants = self.constants or [_NONE]
        counts = _number(len(self.names)) + _number(len(constants))
        return b"".join([self.header, counts, *self.names, *constants, self.code])

    def make_texts_names(self) -> None:
        """MicroPython packs names end to end, and makes no object for a text that is a name.

        That saves about 20 bytes each. But a name is never freed, so this is for code that stays.
        """
        for constant in self.constants:
            for text in _texts_of_constant(io.BytesIO(constant)):
                name = _number(len(text) << 1) + text + b"\0"
                if len(text) <= _LONGEST_NAME and name not in self.names:
                    self.names.append(name)
