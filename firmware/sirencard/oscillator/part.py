"""Keeps the Si5351 on frequency, with at most one short bus transfer in each step.

    WAITING for SYS_INIT to clear -> WRITING -> LOCKING -> WATCHING

A bus error, a lost lock or a register that has changed leads back to WAITING.
"""

from sirencard.core.part import NAP_MS, Part
from sirencard.oscillator import si5351
from sirencard.settings.values import megahertz

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.core.card import Card
    from sirencard.hardware.bus import Bus
    from sirencard.settings import Settings
    from sirencard.settings.dividers import Tuning
    from sirencard.storage.events import Report

_OFF, _WAITING, _WRITING, _LOCKING, _WATCHING, _SILENCING = range(6)
_PATIENCE_MS = 500
_WATCH_MS = 250
_RETRY_MS = 2000
_WATCHED = (si5351.OUTPUTS_OFF, si5351.CLK0_CONTROL, si5351.PLL_A, si5351.MULTISYNTH0)


class Radio(Part):
    def __init__(self, bus: "Bus", report: "Report") -> None:
        self.fault = ""
        self._settings: Settings | None = None
        self._frequencies = ""  # in words
        self._bus = bus
        self._report = report
        self._state = _OFF
        self._state_ms = 0
        self._pause_ms = 0
        self._next = 0
        self._writes: list[tuple[int, bytes]] = []
        self._expected: list[tuple[int, bytes, bytearray]] = []
        self._status = bytearray(1)

    @property
    def tuning(self) -> "Tuning | None":
        """It is worked out afresh, so that its code need not stay."""
        if not (self._settings and self._settings["radio.frequency"]):
            return None
        from sirencard.settings.dividers import Tuning

        return Tuning(self._settings)

    def configure(self, settings: "Settings") -> None:
        self._settings, self._frequencies = settings, ""
        tuning = self.tuning
        if tuning:
            channel, oscillator = megahertz(tuning.channel_hz), megahertz(tuning.lo_hz)
            self._frequencies = f"{channel}, oscillator {oscillator}, "
        writes = si5351.program(tuning) if tuning else []
        if writes == self._writes:
            return
        self._writes = writes
        final = dict(writes)
        self._expected = [(r, final[r], bytearray(len(final[r]))) for r in _WATCHED if r in final]
        if not writes:
            self.fault = ""
        self._enter(_WAITING if writes else _SILENCING)
        self.busy = True

    @property
    def settled(self) -> bool:
        """Whether there is no tuning under way that might yet succeed."""
        return self._state == _WATCHING or self._state == _OFF or self._pause_ms > 0

    def summary(self) -> str:
        if not self._frequencies:
            return "no frequency set"
        return self._frequencies + ("locked" if self._state == _WATCHING else "not running")

    def step(self, ms: int) -> int:
        self._step(ms)
        self.busy = not self.settled
        return max(NAP_MS, self._pause_ms)

    def _step(self, ms: int) -> None:
        if self._state == _OFF:
            return
        if self._pause_ms > ms:
            self._pause_ms -= ms
            return
        self._pause_ms = 0
        self._state_ms = min(self._state_ms + ms, _RETRY_MS * 2)
        try:
            self._transfer()
        except OSError:
            if self._state != _OFF:
                stuck = self._bus.stuck()
                self._fail("the I2C bus is stuck" if stuck else "the Si5351 does not answer")

    def _enter(self, state: int) -> None:
        self._state = state
        self._state_ms = self._pause_ms = self._next = 0

    def _fail(self, fault: str) -> None:
        if fault != self.fault:
            self._report("fault", "", "radio", fault)
        self.fault = fault
        self._enter(_WAITING)
        self._pause_ms = _RETRY_MS
        self._state_ms = -_RETRY_MS

    def _transfer(self) -> None:
        state = self._state
        if state == _SILENCING:
            self._enter(_OFF)
            self._bus.write(si5351.ADDRESS, *si5351.SILENCE)
        elif state == _WRITING:
            self._bus.write(si5351.ADDRESS, *self._writes[self._next])
            self._next += 1
            if self._next == len(self._writes):
                self._enter(_LOCKING)
        elif state == _WATCHING:
            self._watch()
        elif not self._flagged(si5351.SYS_INIT if state == _WAITING else si5351.LOL_A):
            self._enter(_WRITING if state == _WAITING else _WATCHING)
            if state == _LOCKING:
                self.fault = ""
                self._report("tuned", "", "radio", self.summary())
        elif self._state_ms > _PATIENCE_MS:
            self._fail("the Si5351 does not " + ("start up" if state == _WAITING else "lock"))

    def _flagged(self, flags: int) -> bool:
        self._bus.read(si5351.ADDRESS, si5351.STATUS, self._status)
        return bool(self._status[0] & flags)

    def _watch(self) -> None:
        """Looks at the status and one watched register by turns. It allocates nothing."""
        self._pause_ms = _WATCH_MS
        self._next = (self._next + 1) % (2 * len(self._expected))
        if self._next & 1:
            lost = self._flagged(si5351.SYS_INIT | si5351.LOL_A)
        else:
            register, expected, found = self._expected[self._next >> 1]
            self._bus.read(si5351.ADDRESS, register, found)
            lost = found != expected
        if lost:
            self._report(
                "fault", "", "radio", "the Si5351 lost power or lock; programming it again"
            )
            self._enter(_WAITING)


def code(_: "Settings") -> "list[str]":
    return ["settings.dividers"]


def start(card: "Card") -> Radio:
    return Radio(card.core.bus, card.report)
