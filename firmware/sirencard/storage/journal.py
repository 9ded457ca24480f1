"""Reads the log's journal at boot, or what the archive can tell if that is lost.

eventlog.py has its format.
"""

from sirencard.hardware.lines import LINES, UNTIL_RELEASED_MS
from sirencard.settings.pages import FUNCTIONS
from sirencard.storage import records
from sirencard.storage.records import JOURNAL, JOURNAL_BYTES, NEWER, OLDER, RUNNING, size
from sirencard.storage.sealed import Unreadable, read_sealed

_TAIL_BYTES = 8000  # of the archive
_LONGEST_LOCKOUT_S = 8 * 3600
_UNTIL_RELEASED_S = UNTIL_RELEASED_MS // 1000


def load() -> tuple[list[int], str, list[bytes], str]:
    """The numbers of its first line, the running signal, its records, and any damage."""
    try:
        body = read_sealed(JOURNAL, "log")
        if body is not None:
            return _parse(body)
        damage = "the file is missing"
    except Unreadable as error:
        damage = str(error)
    except ValueError:
        damage = "bad first line"
    number = boots = lockout_s = 0
    newest = NEWER if size(NEWER) else OLDER
    for fields in records.read(newest, max(0, size(newest) - _TAIL_BYTES)):
        if fields:
            number, boots = int(fields[0]), int(fields[1])
            if fields[3] in ("lockout", "unlock"):
                lockout_s = _UNTIL_RELEASED_S if fields[6] == "until released" else 0
    # A card's first journal is missing, or empty if the power failed as it was made.
    if not number and damage in ("the file is missing", "empty file"):
        damage = ""
    return [number, boots, -1, lockout_s] + [0] * len(FUNCTIONS), "", [], damage


def _parse(journal: bytes) -> tuple[list[int], str, list[bytes], str]:
    """Raises ValueError if its first line is not as the log writes it."""
    first, _, rest = journal.partition(b"\n")
    words = first.decode().split()
    head = [-1 if w == "-1" and i == 2 else records.whole(w) for i, w in enumerate(words)]
    if (
        len(head) != 4 + len(FUNCTIONS)
        or head[2] >= 1 << len(LINES)
        or (head[3] > _LONGEST_LOCKOUT_S and head[3] != _UNTIL_RELEASED_S)
    ):
        raise ValueError
    running, lines, taken = "", [], 0
    for name in FUNCTIONS:
        if rest.startswith(RUNNING + name.encode() + b"\n"):
            running = name
    for line in rest.split(b"\n", 200)[:200]:
        if taken <= JOURNAL_BYTES and records.fields_of(line):
            lines.append(line + b"\n")
            taken += len(line) + 1
    return head, running, lines, ""
