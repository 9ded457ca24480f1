"""Reads the monitor board, and keeps its trouble contact closed while the card has no fault.

The contact stays closed only while two bits keep changing, so a card that hangs opens it too.
"""

from micropython import const

from sirencard.monitor import chips
from sirencard.monitor.chips import BATTERY, CHANNEL, CONTACT, KEY_A, KEY_B, MOTOR, WELL, Chips
from sirencard.monitor.clock import Clock
from sirencard.monitor.motor import Motor
from sirencard.monitor.watch import Watch
from sirencard.settings.values import decimal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.core.card import Card
    from sirencard.settings import Settings

_STEP_MS = const(150)
_LISTENING_MS = const(60)
_ABSENT_MS = const(1500)  # longer than it takes to come back from a dip of the 12 V
_DOOR_MS = const(500)
_MAINS_MS = const(2000)
_BATTERY_MS = const(10_000)
_BOOT_MS = const(3000)  # for the first checks to be made
_OPENS_MS = const(10_000)  # the contact is surely open after this, so even a brief fault is seen
_CLOSES_MS = const(4000)
_RETRY_MS = const(600_000)
_NEITHER = const(190)  # counts of the contact's two relays
_BOTH = const(1050)
_TALKING = const(45)  # 0.1 V at SPKR
_MOST_MISSES = const(8)
_TURNS = (MOTOR, BATTERY, MOTOR, CONTACT)


class Site(Watch):
    """`inputs` and the counts are current while `ready`. Set `listening` to keep `clear` so."""

    def __init__(self, card: "Card") -> None:
        super().__init__(card)
        self.ready = self.listening = False
        self.inputs = 0
        self.battery_dv: int | None = None
        self.chips = Chips(card.core.bus)
        self.clock = Clock(self)
        self.motor = Motor(self)
        self._waited_ms = _STEP_MS
        self._turn = self._misses = self._absent_ms = self._blocks = 0
        self._changing_ms = {"door": 0, "mains": 0, "battery": 0}
        self._well_ms = -_BOOT_MS  # under 0 while the contact is let go
        self._still_ms = self._retry_ms = self._unlooked_ms = 0

    @property
    def clear(self) -> bool:
        """Whether nobody else is on the radio channel."""
        busy = self.inputs & chips.BUSY_HIGH == self._busy_level
        return not busy and self.chips.counts[CHANNEL] < _TALKING

    def configure(self, settings: "Settings") -> None:
        self.motor.configure(settings)
        self._low_dv: int | None = settings["site.battery"]
        self._busy_level = chips.BUSY_HIGH if settings["report.busy"] == "high" else 0

    def key(self, bits: int) -> bool:
        """Sets the two PTT switches, and reads `inputs`. Returns whether the board answered."""
        try:
            self.chips.put(self.chips.outputs & WELL | bits)
            self.inputs = self.chips.inputs()
        except OSError:
            self.ready = False
        return self.ready

    def step(self, ms: int) -> int:
        self._waited_ms += ms
        nap = _LISTENING_MS if self.listening else _STEP_MS
        if self._waited_ms + 20 < nap:
            return nap - self._waited_ms
        ms, self._waited_ms = self._waited_ms, 0
        resting = self.ready and not (self.listening or self.card.commander.timer.signal)
        try:
            if resting and not self._unlooked_ms:  # every other step only minds the contact
                self._unlooked_ms = ms
                self._tend_contact(ms, False)
            else:
                unlooked_ms, self._unlooked_ms = self._unlooked_ms, 0
                self._tend_contact(ms, self._look(ms + unlooked_ms) == CONTACT)
        except OSError:
            self._miss(ms)
        self.busy = self.ready and self.motor.signal is not None
        return nap

    def summary(self) -> str:
        if not self.ready:
            return "not answering"
        battery = "unread" if self.battery_dv is None else decimal(self.battery_dv, 10, 1) + " V"
        return (
            f"door {'open' if self.inputs & chips.DOOR_OPEN else 'shut'},"
            + f" mains {'off' if self.inputs & chips.MAINS_OFF else 'on'}, battery {battery},"
            + f" motor {self.motor.outcome or 'untried'},"
            + f" trouble contact {'closed' if self._well_ms > 0 else 'open'}"
        )

    def pause(self) -> None:
        self._well_ms, self.clock.second = min(self._well_ms, 0), -1

    def close(self) -> None:
        if self.chips.outputs & (KEY_A | KEY_B):
            self.key(0)

    def _look(self, ms: int) -> int:
        """Returns the converter's channel that has been read, or -1."""
        board = self.chips
        self._turn = turn = self._turn + 1 & 7
        if not self.ready or not (turn & 1 or board.is_set_up()):
            board.set_up()
        self.inputs = board.inputs()
        listens = self.listening and turn & 1
        channel = CHANNEL if listens else _TURNS[turn >> self.listening & 3]
        taken = board.convert(MOTOR if self.motor.wants_reading(channel == MOTOR) else channel)
        self._misses = self._misses + 1 if taken < 0 and self.ready else 0
        if self._misses > _MOST_MISSES:
            raise OSError(5)
        self.clock.step(ms)
        self.ready = True
        if taken >= 0:
            self._absent_ms = 0
            self.flag("monitor", "", "the monitor board answers again")
        if taken == BATTERY:
            self.battery_dv = (board.counts[BATTERY] * 454 + 500) // 1000
        self.motor.step(ms, board.counts[MOTOR])
        if self._settled("door", self.inputs & chips.DOOR_OPEN > 0, ms, _DOOR_MS):
            self._flip("door", "the door is open", "the door is shut")
        if self._settled("mains", self.inputs & chips.MAINS_OFF > 0, ms, _MAINS_MS):
            self._flip("mains", "the mains is off", "the mains is back")
        self._watch_battery(ms)
        return taken

    def _miss(self, ms: int) -> None:
        stuck = self.card.core.bus.stuck(chips.EXPANDER)
        self.ready = False
        self._well_ms = min(self._well_ms, 0)
        self._absent_ms = 0 if self.card.commander.unpowered else self._absent_ms + ms
        if self._absent_ms >= _ABSENT_MS:
            self._absent_ms, self.motor.signal = _ABSENT_MS, None
            jammed, absent = (
                "the monitor board holds its bus low",
                "the monitor board does not answer",
            )
            self.flag("monitor", jammed if stuck else absent)

    def _settled(self, word: str, wrong: bool, ms: int, wait_ms: int) -> bool:
        """Whether `wrong` has disagreed with that fault for so long."""
        changing = self._changing_ms
        changing[word] = changing[word] + ms if wrong != (word in self.faults) else 0
        if changing[word] <= wait_ms:
            return False
        changing[word] = 0
        return True

    def _flip(self, word: str, fault: str, mended: str) -> None:
        self.flag(word, "" if word in self.faults else fault, mended)

    def _watch_battery(self, ms: int) -> None:
        """It may sag under the motor. On auto, its size goes by the most that it has shown."""
        if self.battery_dv is None or self.card.commander.timer.signal:
            return
        dv, low_dv = abs(self.battery_dv), self._low_dv
        if low_dv is None:
            self._blocks = max(
                self._blocks, 0 if dv < 50 else 1 if dv < 170 else 2 if dv < 340 else 4
            )
            low_dv = 115 * self._blocks
        margin = low_dv // 50 if "battery" in self.faults else 0
        if self._settled("battery", dv < low_dv + margin, ms, _BATTERY_MS):
            self._flip("battery", "the battery is low", "the battery has recovered")

    def _tend_contact(self, ms: int, measured: bool) -> None:
        board = self.chips
        if self.card.blinks or self.fault:
            self._well_ms = -_OPENS_MS if self._well_ms >= 0 else min(self._well_ms + ms, -1)
        else:
            self._well_ms = min(self._well_ms + ms, _CLOSES_MS)
        if self._well_ms >= 0:
            self._still_ms = 0
            board.put(board.outputs ^ WELL)
        else:
            self._still_ms = min(self._still_ms + ms, _OPENS_MS)
        count = board.counts[CONTACT]
        if measured and self._still_ms == _OPENS_MS and count > _NEITHER:
            self._retry_ms = _RETRY_MS
            self.flag("contact", "a relay of the trouble contact is stuck on")
        elif measured and self._well_ms == _CLOSES_MS and count < _BOTH:
            self._retry_ms = _RETRY_MS
            self.flag("contact", "the trouble contact does not close")
        elif self._retry_ms > 0:
            self._retry_ms -= ms
        else:
            self.flag("contact", "", "the trouble contact is tried again")


def start(card: "Card") -> Site:
    return Site(card)
