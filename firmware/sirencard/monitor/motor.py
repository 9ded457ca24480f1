"""Whether the motor draws current in a signal, and none between signals.

A dead motor stays a fault, through resets, until a signal shows that it runs.
"""

from micropython import const

from sirencard.hardware.lines import PULSE, RELAY1, RELAY2
from sirencard.settings.pages import FUNCTIONS
from sirencard.storage import notes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.monitor.watch import Watch
    from sirencard.settings import Settings
    from sirencard.siren.timer import Signal

_RELAYS = {"1": RELAY1, "2": RELAY2, "either": RELAY1 | RELAY2, "none": 0}
_RUNNING = const(65)  # 0.15 V from the transformer
_WIRE_OPEN = const(1900)
_COUNTS_PER_VOLT = const(445)
_LAG_MS = const(150)  # assumed, from the relay closing to current at the converter
_STARTS_MS = const(1500)  # a contactor, the transformer's filter and the next reading all take time
_DEAD_MS = const(3000)
_STOPS_MS = const(3000)
_STEADY_MS = const(600)
_AFTER_PULSE_MS = const(4000)  # in a decoder slot, for the stock timer to start the motor
_DEAD = "the motor drew no current in a signal"


class Motor:
    """`outcome` is one word for how the last signal went. `signal` is the one being judged."""

    def __init__(self, watch: "Watch") -> None:
        self.outcome = ""
        self.signal: Signal | None = None
        self._watch = watch
        self._card = watch.card
        self._signal_ms = self._dry_ms = self._idle_ms = self._unasked_ms = self._open_ms = 0
        self._peak = 0
        self._telling = self._next_tells = False  # of the last reading, and the one under way
        self._stored = bool(notes.load("motor"))
        if self._stored:
            watch.flag("motor", _DEAD)

    def configure(self, settings: "Settings") -> None:
        self._relays = _RELAYS[settings["site.motor"]]
        self._timer_slot = settings["slot"] == "timer"
        if not self._relays:
            self.signal = None
            for word in ("motor", "motor_on", "clamp"):
                self._watch.flag(word, "", "site.motor is none")
        elif not self._timer_slot:
            self._relays = PULSE

    def wants_reading(self, its_turn: bool) -> bool:
        """Whether the conversion that begins now is to be the motor's.

        A reading in a signal's gap, or as its relay closes, says nothing of the motor. In a quick
        signal every turn can fall there, so such a reading is made again when it will tell.
        """
        timer = self._card.commander.timer
        signal = timer.signal
        tells = self._closed() and signal is not None and timer.elapsed % signal.period >= _LAG_MS
        self._telling = self._next_tells
        if its_turn or (tells and not self._telling):
            self._next_tells = tells
            return True
        return False

    def _closed(self) -> bool:
        return self._card.core.outputs.driven & self._relays > 0

    def step(self, ms: int, count: int) -> None:
        if self._relays:
            self._watch_wire(ms, count >= _WIRE_OPEN)
            running = _RUNNING <= count < _WIRE_OPEN
            self._follow_signal(ms, count if running else 0)
            if self._timer_slot:
                self._watch_idle(ms, running)
        dead = "motor" in self._watch.faults
        if dead != self._stored and self._card.may_stall(0):
            self._stored = dead
            notes.save("motor", "dead" if dead else "")

    def _watch_wire(self, ms: int, is_open: bool) -> None:
        self._open_ms = min(self._open_ms + ms, _STEADY_MS) if is_open else 0
        fault = "the current transformer's wire is open" if self._open_ms == _STEADY_MS else ""
        self._watch.flag("clamp", fault, "the current transformer is connected again")

    def _follow_signal(self, ms: int, current: int) -> None:
        card = self._card
        signal, judged = card.commander.timer.signal, self.signal
        lingers = not (self._timer_slot or signal) and self._signal_ms < _AFTER_PULSE_MS
        if judged and signal is not judged and not lingers:
            self._conclude(judged)
        if not self.signal:
            if not (signal and signal.outputs & self._relays and signal.name in FUNCTIONS):
                return
            self.signal, self._signal_ms, self._dry_ms, self._peak = signal, 0, 0, 0
        self._signal_ms += ms
        if current:
            self._dry_ms, self._peak = 0, max(self._peak, current)
            self._watch.flag("motor", "", "the motor draws current again")
        elif (lingers or (self._telling and self._closed())) and not self._open_ms:
            self._dry_ms += ms
            if self._dry_ms >= _DEAD_MS:
                self._watch.flag("motor", _DEAD)

    def _conclude(self, signal: "Signal") -> None:
        self.signal = None
        if self._dry_ms >= _STARTS_MS:
            self.outcome = "stopped" if self._peak else "dead"
            detail = "it drew current, and then stopped" if self._peak else "it drew no current"
            self._watch.flag("motor", _DEAD)
        elif self._peak:
            self.outcome = "ran"
            detail = f"it drew current: {self._peak * 1000 // _COUNTS_PER_VOLT} mV from the clamp"
        else:
            self.outcome = "unknown"
            why = "the transformer's wire is open" if self._open_ms else "the signal was too short"
            detail = "its current is not known: " + why
        self._card.report("motor", signal.name, "monitor", detail)

    def _watch_idle(self, ms: int, running: bool) -> None:
        idle = not self._card.commander.timer.signal
        self._idle_ms = min(self._idle_ms + ms, _STOPS_MS) if idle else 0
        if not running:
            self._unasked_ms = 0
            self._watch.flag("motor_on", "", "the motor has stopped")
        elif self._idle_ms == _STOPS_MS:
            self._unasked_ms = min(self._unasked_ms + ms, _STEADY_MS)
            if self._unasked_ms == _STEADY_MS:
                self._watch.flag("motor_on", "the motor draws current with no signal")
