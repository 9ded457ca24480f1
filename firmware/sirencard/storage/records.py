"""The log's files, in which each event is a line.

number, boot, uptime, event, function, source, detail, CRC; tabs between
"""

import os

from sirencard.storage.sealed import checksum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

JOURNAL = "/log.now"
NEWER = "/log.1"
OLDER = "/log.2"
RUNNING = b"running "
JOURNAL_BYTES = 3200  # past this it takes no more records
_CHUNK_BYTES = 512  # more than any record


def size(path: str) -> int:
    try:
        return os.stat(path)[6]
    except OSError:
        return 0


def whole(text: str) -> int:
    """A count that stays a small integer. Raises ValueError for anything else."""
    if not 0 < len(text) <= 9 or text.strip("0123456789"):
        raise ValueError("a bad number")
    return int(text)


def line_of(fields: "tuple[str, ...] | list[str]") -> bytes:
    text = "\t".join(fields).encode()
    return text + b"\t" + checksum(text) + b"\n"


def fields_of(line: bytes) -> list[str] | None:
    """None unless it is a sound record."""
    text, _, crc = line.rstrip(b"\n").rpartition(b"\t")
    if crc != checksum(text):
        return None
    try:
        fields = text.decode().split("\t")
        number, boot, uptime, _event, _function, _source, _detail = fields
        for count in [number, boot] + uptime.split(".", 1):
            whole(count)
    except ValueError:
        return None
    return fields


def read(path: str, start: int = 0) -> "Generator[list[str] | None, None, None]":
    """The sound records of a file from that byte on, with None for a breath between.

    The file is not held open meanwhile, so a reader may give up at any point.
    """
    rest = b""
    while True:
        try:
            with open(path, "rb") as file:
                file.seek(start)
                chunk = file.read(_CHUNK_BYTES)
        except OSError:
            return
        if not chunk:
            return
        start += len(chunk)
        lines = (rest + chunk).split(b"\n")
        rest = lines.pop()[-_CHUNK_BYTES:]
        for line in lines:
            fields = fields_of(line)
            if fields:
                yield fields
        yield None
