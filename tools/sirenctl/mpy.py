"""Reads and amends the tables at the head of an .mpy file (py/persistentcode.c)."""

import io
from collections.abc import Iterator
from dataclasses import dataclass

_HEADER_BYTES = 4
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


def _texts_of_constant(file: io.BytesIO) -> Iterator[bytes]:
    kind = file.read(1)[0]
    if kind == _TUPLE:
        for _ in range(read_number(file)):
            yield from _texts_of_constant(file)
    elif kind >= _TEXT:
        content = file.read(read_number(file))
        file.read(kind <= _BYTES)  # a zero
        if kind == _TEXT:
            yield content


@dataclass
class Tables:
    """`names` leaves out those that every MicroPython has. The last two are offsets."""

    names: list[bytes]
    texts: list[bytes]
    constants_at: int
    code_at: int


def read_tables(mpy: bytes) -> Tables:
    file = io.BytesIO(mpy)
    file.seek(_HEADER_BYTES)
    name_count, constant_count = read_number(file), read_number(file)
    names = []
    for _ in range(name_count):
        length = read_number(file)
        if not length & 1:
            names.append(file.read((length >> 1) + 1)[:-1])
    constants_at = file.tell()
    texts = [text for _ in range(constant_count) for text in _texts_of_constant(file)]
    return Tables(names, texts, constants_at, file.tell())


def with_texts_as_names(mpy: bytes) -> bytes:
    """MicroPython packs names end to end, and makes no object for a text that is a name already.

    That saves about 20 bytes for each. But a name is never freed, so this is for code that stays.
    """
    tables = read_tables(mpy)
    texts = dict.fromkeys(text for text in tables.texts if text not in tables.names)
    added = [_number(len(text) << 1) + text + b"\0" for text in texts if len(text) <= _LONGEST_NAME]
    counts = io.BytesIO(mpy[_HEADER_BYTES:])
    head = mpy[:_HEADER_BYTES] + _number(read_number(counts) + len(added))
    head += mpy[_HEADER_BYTES + counts.tell() : tables.constants_at]
    return head + b"".join(added) + mpy[tables.constants_at :]
