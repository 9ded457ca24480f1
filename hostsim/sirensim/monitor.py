"""The monitor board and the site around it: motor, door, mains, battery, panel and radio.

Its times are the middles of those in pcb/monitor/README.md. The site's figures are assumed.
"""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from sirencard.hardware import pins
from sirensim.clock import SECOND, Clock
from sirensim.failures import Failures
from sirensim.i2c import Device

_EPOCH = datetime(2000, 1, 2, tzinfo=UTC)  # a new clock has never been set
_KEYED_US = 3 * SECOND
_REST_US = 10 * SECOND
_CLOSES_US = SECOND
_OPENS_US = 4 * SECOND
_COUNTS_PER_VOLT = 445
_RUNNING_VOLTS = 0.6
_RELAY_COUNTS = (860, 390)
_CONVERSION_US = 4200
_WELL_BITS = (4, 8)
_KEY_BITS = (1, 2)


class Monitor:
    """`emit` is told of the trouble contact and the PTT. `keyed` has each transmission's span.

    The two PTT switches are numbered 0 and 1. One that is in `shorted` is always closed.
    """

    def __init__(
        self,
        clock: Clock,
        failures: Failures,
        emit: Callable[..., None],
        motor_asked: Callable[[], bool],
        speaker_volts: Callable[[], float],
    ) -> None:
        self.battery_volts = 13.2
        self.closed = self.ptt = False
        self.keyed: list[list[int]] = []
        self.shorted: set[int] = set()
        self.clock_chip = _Ds3231(clock, failures)
        self._clock = clock
        self._failures = failures
        self._emit = emit
        self._motor_asked = motor_asked
        self._speaker_volts = speaker_volts
        self._levels = 0
        self._key_ends = [0, 0]  # when each switch's timer runs out
        self._key_cleared = [-2 * _REST_US] * 2
        self._well_spans = [[0, -2 * _OPENS_US], [0, -2 * _OPENS_US]]  # of each bit's changing
        self._woken_at: int | None = None
        self._expander = _Tca9534(self._set_outputs, self._inputs)
        converter = _Mcp3424(clock, self._count)
        chips: tuple[Device, ...] = (self._expander, converter, self.clock_chip)
        self.chips = dict(zip(pins.MONITOR_ADDRESSES, chips, strict=True))
        failures.watchers.append(self._failures_changed)

    def lose_power(self) -> None:
        self._expander.reset()

    def _failures_changed(self) -> None:
        if "monitor_off" in self._failures or "supply_off" in self._failures:
            self.lose_power()

    def _set_outputs(self, levels: int) -> None:
        changed, self._levels, now = levels ^ self._levels, levels, self._clock.now
        for i, bit in enumerate(_KEY_BITS):
            if changed & levels & bit:
                rested = min(1, (now - self._key_cleared[i]) / _REST_US)
                self._key_ends[i] = now + round(_KEYED_US * rested)
                self._clock.at(self._key_ends[i], self._update)
            elif changed & bit:
                self._key_ends[i], self._key_cleared[i] = 0, now
        for span, bit in zip(self._well_spans, _WELL_BITS, strict=True):
            if changed & bit:
                span[:] = now if now - span[1] >= _OPENS_US else span[0], now
        self._update()

    def _relays(self) -> list[bool]:
        now = self._clock.now
        return [b - a >= _CLOSES_US and now - b < _OPENS_US for a, b in self._well_spans]

    def _update(self) -> None:
        now = self._clock.now
        ptt = all(i in self.shorted or 0 != end > now for i, end in enumerate(self._key_ends))
        if ptt != self.ptt:
            self.ptt = ptt
            if ptt:
                self.keyed.append([now, now + _KEYED_US])
            self.keyed[-1][1] = now + _KEYED_US * ptt
            self._emit("ptt", on=ptt)
        if all(self._relays()) != self.closed:
            self.closed = not self.closed
            self._emit("trouble", closed=self.closed)
        if self.closed and (self._woken_at is None or self._woken_at <= now):
            self._woken_at = min(last for _, last in self._well_spans) + _OPENS_US
            self._clock.at(self._woken_at, self._update)

    def _inputs(self) -> int:
        failures = self._failures
        high = (
            "door" in failures,
            "mains_off" in failures,
            "channel_busy" not in failures,
            not (self.ptt or "ptt_stuck" in failures),
        )
        return sum(16 << i for i in range(4) if high[i])

    def _count(self, channel: int) -> int:
        failures = self._failures
        if channel == 0:
            powered = self._motor_asked() or "motor_stuck" in failures
            volts = _RUNNING_VOLTS * (powered and "motor_dead" not in failures)
            return 2047 if "clamp_off" in failures else round(volts * _COUNTS_PER_VOLT)
        if channel == 1:
            return round((10.5 if "battery_low" in failures else self.battery_volts) / 0.0454)
        if channel == 2:
            return min(1800, round(self._speaker_volts() * _COUNTS_PER_VOLT))
        return sum(count for count, on in zip(_RELAY_COUNTS, self._relays(), strict=True) if on)


class _Tca9534:
    """The board's resistors hold low a pin that is not an output."""

    def __init__(self, driven: Callable[[int], None], inputs: Callable[[], int]) -> None:
        self._driven = driven
        self._inputs = inputs
        self._registers = [0, 0xFF, 0, 0xFF]
        self._at = 0

    def reset(self) -> None:
        self._registers = [0, 0xFF, 0, 0xFF]
        self._driven(0)

    def write(self, data: bytes) -> None:
        self._at = data[0]
        if data[1:]:
            self._registers[self._at] = data[-1]
            self._driven(self._outputs)

    def read(self, count: int) -> bytes:
        self._registers[0] = self._inputs() | self._outputs
        return bytes([self._registers[self._at]] * count)

    @property
    def _outputs(self) -> int:
        return self._registers[1] & ~self._registers[3] & 0x0F


class _Mcp3424:
    def __init__(self, clock: Clock, count: Callable[[int], int]) -> None:
        self._clock = clock
        self._count = count
        self._config = self._value = 0
        self._done_at: int | None = None
        self._unread = b""

    def write(self, data: bytes) -> None:
        if data[-1] & 0x9F != 0x80:
            raise NotImplementedError("only single conversions of 12 bits, with no gain")
        self._config, self._unread = data[-1] & 0x7F, b""
        self._value = self._count(self._config >> 5)
        self._done_at = self._clock.now + _CONVERSION_US

    def read(self, count: int) -> bytes:
        if not self._unread:
            new = self._done_at is not None and self._clock.now >= self._done_at
            self._done_at = None if new else self._done_at
            value = self._value.to_bytes(2, "big", signed=True)
            self._unread = value + bytes([self._config | 0x80 * (not new)])
        data, self._unread = self._unread[:count], self._unread[count:]
        return data


class _Ds3231:
    """`has_stopped` is its flag, which stays until it is cleared."""

    def __init__(self, clock: Clock, failures: Failures) -> None:
        self.has_stopped = True
        self._clock = clock
        self._failures = failures
        self._time, self._since = _EPOCH, 0
        self._running = True
        self._at = 0
        failures.watchers.append(self._failures_changed)

    @property
    def time(self) -> datetime:
        return self._time + timedelta(microseconds=(self._clock.now - self._since) * self._running)

    def _failures_changed(self) -> None:
        self._time, self._since = self.time, self._clock.now
        self._running = "clock_stopped" not in self._failures
        self.has_stopped |= not self._running

    def write(self, data: bytes) -> None:
        self._at = data[0]
        if data[0] == 0x0F and data[1:]:
            self.has_stopped = (self.has_stopped and data[1] >= 0x80) or not self._running
        elif data[1:]:
            second, minute, hour, _, day, month, year = (int(f"{byte:x}") for byte in data[1:])
            self._time = datetime(2000 + year, month, day, hour, minute, second, tzinfo=UTC)
            self._since = self._clock.now

    def read(self, count: int) -> bytes:
        registers = bytes.fromhex(f"{self.time:%S%M%H}0{self.time.isoweekday()}{self.time:%d%m%y}")
        registers += bytes(8) + bytes([0x80 * self.has_stopped])
        self._at += count
        return registers[self._at - count : self._at]
