"""The boards that the firmware runs on, as its pins and its I2C bus see them.

Revision B's counts are typical ones, from the middle of what the circuit simulation allows.
"""

import math
from collections.abc import Callable

from sirencard.hardware import pins
from sirensim.clock import Clock
from sirensim.failures import Failures
from sirensim.inputs import Wires
from sirensim.interlock import GATED, Interlock

_EVERY_INPUT = sum(1 << gpio for gpio in pins.INPUTS.values())
_FILTERS = sum(1 << gpio for name, gpio in pins.INPUTS.items() if name.startswith("filter"))
_STARTING = [pins.INPUTS[name] for name in pins.STARTING]
_P2_4 = pins.INPUTS[pins.SLOT_INPUTS["P2-4"]]
_CHANNELS = {channel: name for name, channel in pins.SENSE.items()}
_OUTPUT_OF = {"1": pins.RELAY1, "2": pins.RELAY2, "e": pins.PULSE}  # by a channel's last letter
_TAP_COUNTS = (255, 128, 85, 64)
_SWITCH_US = 10_000  # the slowest that a switch closes or opens
_TEST_RISES_US = 10_000
_TEST_FALLS_US = 5000
_FOR_EVER_US = 1 << 60
_RESERVOIR_US = 7_000_000  # with USB feeding the Pico, it keeps an output on for so long
_DRAINING_US = 12_000_000  # its time constant


class RevisionA(Interlock):
    """`used` is the output that the card's slot takes, which the failures befall."""

    _reservoir_us = 0

    def __init__(
        self, clock: Clock, changed: Callable[[int, bool], None], wires: Wires, failures: Failures
    ) -> None:
        super().__init__(clock, changed)
        self.used = pins.RELAY1
        self._wires = wires
        self._failures = failures
        self._supply_lost_at: int | None = None
        failures.watchers.append(self._failures_changed)

    @property
    def _powered(self) -> bool:
        lost_at = self._supply_lost_at
        return lost_at is None or self._clock.now < lost_at + self._reservoir_us

    @property
    def _passing(self) -> bool:
        """Whether the interlock lets a pin act."""
        return self._powered and (self._enabled or "interlock_stuck" in self._failures)

    def _failures_changed(self) -> None:
        if "supply_off" not in self._failures:
            self._supply_lost_at = None
        elif self._supply_lost_at is None:
            self._supply_lost_at = self._clock.now
            self._clock.at(self._clock.now + self._reservoir_us, self._update)
        self._update()

    def _is_on(self, gpio: int) -> bool:
        if gpio == self.used and "output_stuck" in self._failures:
            return self._powered
        if gpio == self.used and "output_dead" in self._failures:
            return False
        return self._conducts(gpio)

    def _conducts(self, gpio: int) -> bool:
        failures = self._failures if gpio == self.used else ()
        if "switch_shorted" in failures or "switch_open" in failures:
            return self._powered and "switch_shorted" in failures
        return self._passing and self.pins[gpio]

    def _update(self) -> None:
        super()._update()
        failures = self._failures
        if "inputs_dead" in failures or "supply_off" in failures:
            self._wires.force(0, _EVERY_INPUT)
        elif self._testing_inputs():
            self._wires.force(_EVERY_INPUT, 0)
        else:
            false = ("false_start" in failures) << pins.INPUTS["start"]
            self._wires.force(false, _FILTERS * ("ribbon_off" in failures))

    def _testing_inputs(self) -> bool:
        return False


class BarePico(RevisionA):
    """Its pins are its outputs."""

    @property
    def _passing(self) -> bool:
        return True


class RevisionB(RevisionA):
    """An output is two switches, each named by the output's GPIO and the GPIO that works it.
    Those in `shorted` always conduct, and those in `broken` never do.
    """

    pulled_down = (pins.ARM1, pins.ARM2)
    _gating = (*GATED, pins.ARM1, pins.ARM2)
    _filling_edges = 8
    _reservoir_us = _RESERVOIR_US

    def __init__(
        self, clock: Clock, changed: Callable[[int, bool], None], wires: Wires, failures: Failures
    ) -> None:
        super().__init__(clock, changed, wires, failures)
        self.active_low = False  # the polarity jumpers
        self.taps = 1
        self.shorted: set[tuple[int, int]] = set()
        self.broken: set[tuple[int, int]] = set()
        self.misread: dict[str, int] = {}  # counts that a faulty divider gives, by channel
        self._switches = self._were = self._switch_states()
        self._switched_at = 0
        self._testing = False
        self._test_span = (0, 0)  # in which every input reads active

    def break_switch(self, output: int, gpio: int, shorted: bool) -> None:
        (self.shorted if shorted else self.broken).add((output, gpio))
        self._update()

    def count(self, name: str) -> int:
        if name in self.misread:
            return self.misread[name]
        if name == "taps":
            return _TAP_COUNTS[0 if "ribbon_off" in self._failures else self.taps]
        lost_at = self._supply_lost_at
        if name == "contacts":
            left = 1 if lost_at is None else math.exp((lost_at - self._clock.now) / _DRAINING_US)
            return round(left * sum(60 for gpio in _STARTING if self._wires.lines >> gpio & 1))
        if not self._powered or (name == "supply" and lost_at is not None):
            return 0
        if name == "supply":
            return 85
        output = _OUTPUT_OF[name[-1]]
        slow = self._clock.now < self._switched_at + _SWITCH_US
        arm, own, on = (self._were if slow else self._switches)[output]
        if output == pins.PULSE:
            return 1 if arm else 18 if not own else 75 if self._wires.lines >> _P2_4 & 1 else 2
        if name.startswith("mid") and not (arm or own):
            return 18
        return 80 if (on or (arm and name.startswith("mid"))) != self.active_low else 3

    def _switch(self, output: int, gpio: int) -> bool:
        if output == self.used:
            failures = self._failures
            if output == pins.PULSE and "output_stuck" in failures:
                return True  # others may pull that wire low, so it is the card's own switches
            if gpio == output and ("switch_shorted" in failures or "switch_open" in failures):
                return "switch_shorted" in failures
        switch = (output, gpio)
        closed = self._passing and self.pins[gpio] and switch not in self.broken
        return closed or switch in self.shorted

    def _switch_states(self) -> dict[int, tuple[bool, bool, bool]]:
        return {
            gpio: (self._switch(gpio, pins.ARMS[gpio]), self._switch(gpio, gpio), self._is_on(gpio))
            for gpio in GATED
        }

    def _conducts(self, gpio: int) -> bool:
        return self._powered and self._switch(gpio, gpio) and self._switch(gpio, pins.ARMS[gpio])

    def _update(self) -> None:
        super()._update()
        switches = self._switch_states()
        if switches != self._switches:
            if self._clock.now >= self._switched_at + _SWITCH_US:
                self._were = self._switches
            self._switches, self._switched_at = switches, self._clock.now

    def _testing_inputs(self) -> bool:
        now, (begins, ends) = self._clock.now, self._test_span
        if self._testing != (self.pins[pins.INPUT_TEST] and not self.pins[pins.ARM1]):
            self._testing = not self._testing
            if self._testing:
                begins, ends = now + _TEST_RISES_US, now + _FOR_EVER_US
            else:
                ends = now + _TEST_FALLS_US * (now >= begins)
            self._test_span = (begins, ends)
            self._clock.at(begins if self._testing else ends, self._update)
        return begins <= now < ends


class Ads7830:
    """Revision B's converter."""

    def __init__(self, board: RevisionB) -> None:
        self._board = board
        self._command = 0

    def write(self, data: bytes) -> None:
        self._command = data[-1]

    def read(self, count: int) -> bytes:
        command = self._command
        if command & 0x8C != 0x84:
            raise NotImplementedError("only single-ended reads against the 3.3 V rail are modelled")
        channel = (command >> 4 & 3) << 1 | command >> 6 & 1
        return bytes([self._board.count(_CHANNELS[channel])] * count)


BOARDS = {"B": RevisionB, "A": RevisionA, "pico": BarePico}
