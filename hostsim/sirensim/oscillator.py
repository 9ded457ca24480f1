"""A register-level Si5351 on the I2C bus. It works its output out from what was written.

Decoding follows AN619. The start-up and lock times are assumed.
"""

import errno
from fractions import Fraction

from sirensim.clock import Clock

ADDRESS = 0x60
_START_UP_US = 10_000
_LOCK_US = 2000


class Si5351:
    def __init__(self, clock: Clock, crystal_hz: Fraction | int = 25_000_000) -> None:
        self.crystal_hz = Fraction(crystal_hz)
        self.present = True
        self.bus_stuck = False
        self.transfers = 0
        self.written: list[tuple[int, int]] = []
        self._clock = clock
        self.power_up()

    def power_up(self) -> None:
        """It keeps nothing. Like some real ones, it comes with spread spectrum on."""
        self.registers = bytearray(256)
        self.registers[16:24] = b"\x80" * 8
        self.registers[149] = 0x80
        self.registers[183] = 0xD2
        self._ready_at = self._clock.now + _START_UP_US
        self._locked_at: int | None = None

    def lose_lock(self) -> None:
        """Until the PLL is reset."""
        self._locked_at = None

    def write(self, address: int, register: int, data: bytes) -> None:
        self._select(address)
        if self._clock.now < self._ready_at:
            return
        for number, value in enumerate(data, register):
            self.written.append((number, value))
            if number == 177:
                self._locked_at = self._clock.now + _LOCK_US if value & 0x20 else self._locked_at
            else:
                self.registers[number] = value

    def read(self, address: int, register: int, count: int) -> bytes:
        self._select(address)
        starting = self._clock.now < self._ready_at
        self.registers[0] = 0x80 * starting | 0x40 | 0x20 * (self._vco_hz() is None)
        return bytes(self.registers[register : register + count])

    def clk0_hz(self) -> Fraction | None:
        """None while the output is off, or a divider is out of range."""
        registers, vco = self.registers, self._vco_hz()
        divider = self._ratio(42)
        if registers[44] & 0x0C == 0x0C:
            divider = Fraction(4)
        if vco is None or registers[3] & 1 or registers[16] & 0xAC != 0x0C:
            return None
        if not (divider in (4, 6) or 8 <= divider <= 2048):
            return None
        if registers[16] & 0x40 and divider % 2:  # integer mode needs an even integer
            return None
        spread = Fraction(996, 1000) if registers[149] & 0x80 else 1
        return vco * spread / divider / (1 << (registers[44] >> 4 & 7))

    def _select(self, address: int) -> None:
        self.transfers += 1
        if self.bus_stuck:
            raise OSError(errno.ETIMEDOUT, "ETIMEDOUT")
        if not self.present or address != ADDRESS:
            raise OSError(errno.EIO, "EIO")

    def _ratio(self, base: int) -> Fraction:
        r = self.registers[base : base + 8]
        p1 = (r[2] & 3) << 16 | r[3] << 8 | r[4]
        p2 = (r[5] & 0x0F) << 16 | r[6] << 8 | r[7]
        p3 = (r[5] >> 4) << 16 | r[0] << 8 | r[1]
        return (p1 + 512 + Fraction(p2, p3)) / 128 if p3 else Fraction(0)

    def _vco_hz(self) -> Fraction | None:
        if self._locked_at is None or self._clock.now < self._locked_at:
            return None
        feedback = self._ratio(26)
        vco = self.crystal_hz * feedback
        # A little past the datasheet's range, so that a crystal's error does not unlock it.
        return vco if 15 <= feedback <= 90 and 599e6 <= vco <= 901e6 else None
