"""The one shape of a part, and the guard that keeps its failure to itself.

A part that raises is closed, shown as a fault and started again: after a second, then
after twice as long each time, up to a minute. The fault stays until it has run for a minute.
"""

from sirencard.hardware import heap
from sirencard.hardware.lines import NEVER_MS
from sirencard.storage.events import printable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from sirencard.settings import Settings
    from sirencard.storage.events import Report

NAP_MS = 20  # the longest that the main loop sleeps
_FIRST_RETRY_MS = 1000
_LAST_RETRY_MS = 60_000
_PROVEN_MS = 60_000


class Part:
    """These are the values of a part that is well and has nothing to do."""

    fault = ""
    faults: dict[str, str] = {}  # one that can have several makes its own
    parked = False  # it only stands in for the part: see parking.py
    busy = False  # something is under way
    paging = False  # a page may be on its way
    tone = False  # it hears a tone, which lights the yellow LED
    due_ms = NEVER_MS  # while paging or behind: until it could act; slow work keeps clear of that
    work_ms = 30  # a step waits if the relay is due within this,
    patience_ms = 500  # but no longer than this, or a chattering contact would shut it out

    def configure(self, settings: "Settings") -> None:
        """Takes new settings. After a MemoryError it must be able to take the old ones again."""

    def step(self, ms: int) -> int:
        """Does a short piece of work, `ms` after the last. Returns how long the next can wait.

        That is 0 if it is behind, and 1 if it is busy with work that makes garbage.
        """
        return NEVER_MS

    def summary(self) -> str:
        """Its line in `status`."""
        return ""

    def close(self) -> None:
        """Lets go of any hardware."""


def describe_error(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "out of memory"
    text = printable(str(error)[:80])
    return type(error).__name__ + (": " + text if text else "")


class Guard:
    """Holds one part, or None while it is not needed or has failed.

    `make` imports and builds it. `title` names it in a fault, and `source` in the log.
    `code` is the module or package to unload when it goes.
    """

    # For the card and its main loop.
    wanted: "Any" = bool  # by a set of settings
    module = ""
    barred = False  # after crashes
    blinks = 0
    kb = 0  # of heap that parking it frees; 0 if it cannot be parked

    _unclosed: "tuple[Part | None, ...]" = ()

    def __init__(
        self, source: str, title: str, make: "Callable[[], Part]", report: "Report", code: str = ""
    ) -> None:
        self.source = source
        self.part: Any = None
        self.failure = ""
        self.needed = False
        self.wait_ms = 0  # until it may be started; or, once it runs, until `failure` is over
        self.nap_ms = self.waited_ms = 0
        self._title = title
        self._make = make
        self._report = report
        self._code = code
        self._retry_ms = _FIRST_RETRY_MS
        self._settings: Settings | None = None

    @property
    def fault(self) -> str:
        return self.failure or (self.part.fault if self.part else "")

    def configure(self, settings: "Settings", needed: bool) -> None:
        """Starts the part if need be. Raises MemoryError, but no other, if it does not fit."""
        self._settings, self.needed, self.nap_ms = settings, needed, 0
        try:
            if self.part:
                self.part.configure(settings)
            elif needed and not self.wait_ms:
                self._start()
        except MemoryError:
            if not self.part:
                self._unload()
            raise
        except Exception as error:
            self.fail(error)

    def tend(self, ms: int, may_start: bool = True) -> None:
        """Lets time pass. Call it whenever `wait_ms` is not 0, or `needed` and `part` disagree."""
        self.wait_ms = max(0, self.wait_ms - ms)
        if not self.needed:
            if not (self.part and self.part.busy):
                self.close()
                self._unload()
                self._recover()
        elif self.part:
            if not self.wait_ms:
                self._recover()
        elif may_start and not self.wait_ms:
            try:
                self._start()
            except Exception as error:
                self.fail(error)

    def fail(self, error: Exception) -> None:
        """Call it with whatever the part has raised."""
        self.close()
        self.wait_ms = self._retry_ms
        self._retry_ms = min(2 * self._retry_ms, _LAST_RETRY_MS)
        known, self.failure = self.failure, "a part has failed"  # even if there is no memory left
        try:
            if isinstance(error, MemoryError):
                self._unload()
            self.failure = f"{self._title} has failed ({describe_error(error)})"
            if self.failure != known:
                self._report("fault", "", self.source, self.failure)
        except Exception:
            pass

    def close(self) -> None:
        part, self.part = self.part, None
        try:
            if part:
                part.close()
        except Exception:
            self._unclosed = self._unclosed[:2] + (part,)  # DMA may still be writing into it

    def _start(self) -> None:
        assert self._settings is not None
        part = self._make()
        part.configure(self._settings)
        self.part = part
        self.nap_ms = self.waited_ms = 0
        self.wait_ms = _PROVEN_MS if self.failure else 0

    def _recover(self) -> None:
        self.wait_ms, self._retry_ms = 0, _FIRST_RETRY_MS
        if self.failure:
            self.failure = ""
            self._report("recovered", "", self.source, self._title + " has no fault now")

    def _unload(self) -> None:
        if self._code:
            heap.unload(self._code)
