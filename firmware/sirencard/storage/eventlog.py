"""The event log and the lifetime counters, on flash.

New records go to a journal that is rewritten whole. littlefs commits such a
rewrite atomically, and keeps a file of up to 512 bytes inside its directory, so
the write seldom needs an erase. At a quiet moment the journal's records move
to the archive: two files, of which the older is dropped when the newer is full.
What matters in it is kept first: see kept.py.

The journal is a sealed file. Its first line is `number boots invert lockout_s counters...`.
Then comes `running FUNCTION` during a signal, and then the records.

A power cut can leave a record in two places. Readers skip repeated numbers.
"""

import os

from sirencard.settings.pages import FUNCTIONS
from sirencard.storage import records
from sirencard.storage.records import JOURNAL, JOURNAL_BYTES, NEWER, OLDER, RUNNING, size
from sirencard.storage.sealed import seal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_ARCHIVE_BYTES = 16_000
_ROOMY_BYTES = 280  # a journal up to this has room for a start without leaving its directory
_FULL_BYTES = 1500

# Each rank of event has its own allowance of writes and its own room in a full
# journal, so that a chattering input or a busy channel cannot crowd out what matters more.
_OTHER, _NOTABLE, _CONTACT_START, _START = range(4)
_ROOM_BYTES = (_FULL_BYTES, 2200, 2700, JOURNAL_BYTES)
_NOTABLE_EVENTS = ("cancel", "end", "fault", "recovered", "set", "lockout", "unlock")
_LOCKOUT_STEP_S = 300
_REPEATS_KEPT = 3
_REPEATS_S = 3600
_LONGEST_DETAIL = 160
_MOST = 999_999_999


class Allowance:
    """Permits a burst of 100 writes, then one every five minutes. It can be one write in debt."""

    COST_MS = 300_000
    _MOST_MS = 100 * COST_MS

    def __init__(self) -> None:
        self.saved_ms = self._MOST_MS

    def earn(self, ms: int) -> None:
        self.saved_ms = min(self.saved_ms + ms, self._MOST_MS)

    def spend(self) -> None:
        self.saved_ms = max(-self.COST_MS, self.saved_ms - self.COST_MS)


class EventLog:
    """`add` only touches RAM. The main loop picks the moments for `flush` and `archive`."""

    def __init__(self) -> None:
        from sirencard.storage.journal import load  # which need not stay

        head, running, lines, damage = load()
        self.number = head[0]  # of the last record
        self.boots = min(head[1] + 1, _MOST)
        self.invert = head[2]  # a spare copy of that setting; -1 until settings have been stored
        self.lockout_s = head[3]
        self.counters = head[4:]
        self.running = running  # the signal that has started and not ended
        self.uptime_s = 0
        self._boot_epoch_s = 0
        self.fault = ""
        self.lockout_unsaved = False
        self.pending = True  # False while there is surely nothing to flush or archive
        self.waited_ms = 0  # since a flush became due
        self._ms = 0
        self._records = lines
        self._bytes = sum(map(len, lines))
        self._unwritten: tuple[str, str, str, str] | None = None
        self._dropped = self._repeats = self._last_s = 0
        self._last: tuple[str, str, str, str] | None = None
        self._ranks = 0  # a bit for each that is not yet on flash
        self._urgent = False  # there is a record that waits for no allowance
        self._allowances = (Allowance(), Allowance(), Allowance(), Allowance())
        self._sifting: Generator[None, None, None] | None = None
        self._running_on_flash = bool(self.running)
        if damage:
            self.add("fault", "", "log", f"the counters and newest events were lost ({damage})")

    def advance(self, ms: int) -> None:
        self._ms += ms
        if self._ms >= 1000:
            whole = self._ms // 1000
            self._ms -= whole * 1000
            self.uptime_s += whole
            for allowance in self._allowances:
                allowance.earn(whole * 1000)
            if self._repeats and self.uptime_s - self._last_s >= _REPEATS_S:
                self._close_repeats()
        if self.pending:
            self._write_out()
            if self.flush_due():
                self.waited_ms += ms
            self.pending = self.unsaved or self._bytes > _ROOMY_BYTES

    def set_clock(self, epoch_s: int) -> None:
        self._boot_epoch_s = epoch_s - self.uptime_s

    def epoch_s(self) -> int:
        """Seconds since 1970 UTC, or 0 if nobody has said. It is too large for a small integer."""
        return self._boot_epoch_s and self._boot_epoch_s + self.uptime_s

    def add(self, event: str, function: str, source: str, detail: str) -> None:
        """An event that keeps repeating is counted, so that it cannot flush out the history."""
        if event == "start":
            self.running = function if function in FUNCTIONS else ""
        elif event in ("end", "cancel"):
            self.running = ""
        entry = (event, function, source, detail)
        if entry != self._last or event == "start":
            self._close_repeats()
            self._last, self._last_s = entry, self.uptime_s
        self._repeats += 1
        if self._repeats <= _REPEATS_KEPT:
            self._record(*entry)

    def _close_repeats(self) -> None:
        unlisted = self._repeats - _REPEATS_KEPT
        self._repeats, self._last = 0, None
        if unlisted > 0:
            self._record("repeated", "", "log", f"the last event came {unlisted} more times")

    def _record(self, event: str, function: str, source: str, detail: str) -> None:
        self._write_out()
        rank = _START if event == "boot" else _NOTABLE if event in _NOTABLE_EVENTS else _OTHER
        if event == "start":
            rank = _CONTACT_START if source == "contact" else _START
            if function in FUNCTIONS:
                index = FUNCTIONS.index(function)
                self.counters[index] = min(self.counters[index] + 1, _MOST)
        self._ranks |= 1 << rank
        self._urgent |= event == "set"
        self.pending = True
        if self._bytes > _ROOM_BYTES[rank]:
            self._dropped = min(self._dropped + 1, _MOST)
            return
        self.number = min(self.number + 1, _MOST)
        self._unwritten = (event, function, source, detail)

    def _write_out(self) -> None:
        """Makes the newest event a record. That takes 2 ms, so the relay moves first."""
        if not self._unwritten:
            return
        (event, function, source, detail), self._unwritten = self._unwritten, None
        detail = " ".join(detail[:_LONGEST_DETAIL].split())
        uptime = f"{self.uptime_s}.{self._ms // 100}"
        fields = (str(self.number), str(self.boots), uptime, event, function, source, detail)
        self._records.append(records.line_of(fields))
        self._bytes += len(self._records[-1])

    def follow_lockout(self, left_ms: int) -> None:
        """Stores a lockout's start, end and progress, whatever the allowances."""
        left_s = (left_ms + 999) // 1000
        if left_s != self.lockout_s and not (
            left_s and 0 < self.lockout_s - left_s < _LOCKOUT_STEP_S
        ):
            self.lockout_s = left_s
            self.lockout_unsaved = self.pending = True

    def _allowance(self) -> Allowance | None:
        """One that can pay for a write. A start that no contact asked for may borrow from any."""
        for rank in range(_START, -1, -1):
            allowance = self._allowances[rank]
            if self._ranks & (1 << rank | 1 << _START) and allowance.saved_ms >= Allowance.COST_MS:
                return allowance
        return None

    def _ended_unsaved(self) -> bool:
        """If so, a power cut now would be taken for the end of that signal."""
        return self._running_on_flash and not self.running

    @property
    def unsaved(self) -> bool:
        return self._ranks > 0 or self.lockout_unsaved

    def flush_due(self) -> bool:
        if self.lockout_unsaved or self._urgent or self._ended_unsaved():
            return True
        return self._ranks > 0 and self._allowance() is not None

    def flush(self) -> None:
        self._write_out()
        allowance = self._allowance()
        if allowance or self._ended_unsaved():
            (allowance or self._allowances[_CONTACT_START]).spend()
        self.waited_ms = 0
        self.lockout_unsaved = self._urgent = False
        self._running_on_flash = bool(self.running)
        head = [self.number, self.boots, self.invert, self.lockout_s] + self.counters
        first = " ".join(str(value) for value in head).encode() + b"\n"
        if self.running:
            first += RUNNING + self.running.encode() + b"\n"
        if self._write(JOURNAL, "wb", seal("log", first + b"".join(self._records))):
            self._ranks = 0

    @property
    def full(self) -> bool:
        return self._bytes > _FULL_BYTES

    def archive_due(self, quiet: bool) -> bool:
        if self.unsaved or self.fault:
            return False
        return self._bytes > (_ROOMY_BYTES if quiet else _FULL_BYTES // 2)

    def archive(self) -> None:
        """Does one slow job. It may take many calls before the records have moved."""
        self._write_out()
        if self._sifting or size(NEWER) + self._bytes > _ARCHIVE_BYTES:
            self._make_room()
        elif self._write(NEWER, "ab", b"".join(self._records)):
            self._records = []
            self._bytes = 0
            dropped, self._dropped = self._dropped, 0
            if dropped:
                self.add("fault", "", "log", f"{dropped} events came too fast to be kept")

    def _make_room(self) -> None:
        sifting, self._sifting = self._sifting, None
        if not sifting:
            from sirencard.storage import kept

            sifting = kept.sift(OLDER, self.number)
        try:
            for _ in sifting:
                self._sifting = sifting
                return
            os.rename(NEWER, OLDER)
        except OSError as error:
            self._failed(error)

    def _write(self, path: str, mode: str, data: bytes) -> bool:
        try:
            with open(path, mode) as file:
                file.write(data)
            self.fault = ""
        except OSError as error:
            self._failed(error)
        return not self.fault

    def _failed(self, error: OSError) -> None:
        self.fault = f"the log cannot be written (flash error {error.args[0]})"

    def recent(self, number: int) -> list[list[str]]:
        """The records after that number that have not yet been archived."""
        self._write_out()
        found = [records.fields_of(record) for record in self._records]
        return [fields for fields in found if fields and int(fields[0]) > number]

    def read(self, after: int = 0) -> "Generator[list[str] | None, None, None]":
        """Each sound record past that number, oldest first, with None for a breath between.

        The caller must keep `archive` from running meanwhile.
        """
        from sirencard.storage import kept

        # While the older file is being sifted it is still whole, so it is read in its place.
        first = next(records.read(OLDER), None)
        thinned = [kept.path(file) for file in kept.files() if file[0] > after]
        for path in thinned + [OLDER, NEWER]:
            before = int(first[0]) if first and path in thinned else self.number + 1
            for fields in records.read(path):
                if not fields:
                    yield None
                elif after < int(fields[0]) < before:
                    after = int(fields[0])
                    yield fields
        yield from self.recent(after)
