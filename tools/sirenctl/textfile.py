"""Text as Notepad, a word processor or a spreadsheet saves it."""

import codecs
import csv
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path

from sirenctl.errors import BadInput

_PLAIN = str.maketrans(
    {
        **dict.fromkeys("\u201c\u201d\u201e", '"'),
        **dict.fromkeys("\u2018\u2019", "'"),
        **dict.fromkeys("\u2010\u2011\u2013\u2014\u2212", "-"),
        **dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " "),
        **dict.fromkeys("\ufeff\u200b\x1a"),
        **{chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)},  # full-width forms
    }
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LONGEST_LINE = 2000
_TALLEST_CELL = 30  # lines
_OPEN_CELL = re.compile(r'(^|[,;\t|])"([^"]|"")*$')
_FENCE = re.compile(r"\s*```\w*\s*")  # comes with text copied from a manual or a forum
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
DELIMITERS = "\t;,|"


def plain(text: str) -> str:
    """Curly quotes, hard spaces and the like, as a keyboard would type them."""
    return unicodedata.normalize("NFC", text).translate(_PLAIN)


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if data[1:2] == b"\0" or data[:1] == b"\0":
        return data.decode("utf-16-le" if data[0] else "utf-16-be")
    try:
        return data.decode()
    except UnicodeDecodeError:
        # Only comments may be other than ASCII, so the wrong code page changes no value.
        return data.decode("cp1252", errors="replace")


def read_lines(path: Path, largest_bytes: int) -> list[str]:
    try:
        with path.open("rb") as file:
            data = file.read(largest_bytes + 1)
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}") from None
    if data.startswith(_WORKBOOKS):
        raise BadInput(f"{path}: this is not plain text; save a sheet as CSV, a document as text")
    if len(data) > largest_bytes:
        raise BadInput(f"{path}: the file is larger than the limit of {largest_bytes // 1000} kB")
    try:
        text = plain(_decode(data))
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text or text.startswith("{\\rtf"):
        raise BadInput(f"{path}: this is not plain text; save it as text (UTF-8)")
    lines = re.split(r"\r*\n|\r", text)
    for number, line in enumerate(lines, 1):
        if len(line) > _LONGEST_LINE:
            raise BadInput(f"{path}, line {number}: a line has at most {_LONGEST_LINE} characters")
    return ["" if _FENCE.fullmatch(line) else line for line in lines]


def columns(line: str, delimiter: str) -> list[str]:
    """A spreadsheet's row, cell by cell."""
    row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in row]


def cells(line: str, delimiter: str) -> list[str]:
    """A spreadsheet's row, without its empty cells."""
    return [cell for cell in columns(line, delimiter) if cell]


def whole_rows(lines: list[str], begins_row: Callable[[str], bool]) -> list[str]:
    """Joins the lines of a quoted cell that has line breaks, and blanks them to keep the count.

    A stray quote must not swallow what follows, so a line that `begins_row` is never joined.
    """
    rows = list(lines)
    for first, line in enumerate(rows):
        if line.count('"') % 2 and _OPEN_CELL.search(line) and not line.lstrip().startswith("#"):
            for last in range(first + 1, min(first + _TALLEST_CELL, len(rows))):
                if begins_row(rows[last]):
                    break
                if rows[last].count('"') % 2:
                    joined = " ".join(rows[first : last + 1])
                    rows[first : last + 1] = [joined] + [""] * (last - first)
                    break
    return rows
