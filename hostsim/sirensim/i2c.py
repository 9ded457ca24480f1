"""The card's I2C bus, and the monitor's branch of it."""

import errno
from typing import Protocol

from sirencard.hardware import pins
from sirensim.failures import Failures
from sirensim.interlock import Interlock
from sirensim.oscillator import ADDRESS as _SI5351
from sirensim.oscillator import Si5351


class Device(Protocol):
    def write(self, data: bytes) -> None: ...

    def read(self, count: int) -> bytes: ...


class _Oscillator:
    """The Si5351, a transfer at a time."""

    def __init__(self, chip: Si5351) -> None:
        self._chip = chip
        self._register = 0

    def write(self, data: bytes) -> None:
        self._register = data[0]
        if data[1:]:
            self._chip.write(_SI5351, data[0], data[1:])

    def read(self, count: int) -> bytes:
        self._register += count
        return self._chip.read(_SI5351, self._register - count, count)


class I2cBus:
    """`branch` has the monitor's chips, which are on the bus only while the card joins them."""

    def __init__(self, oscillator: Si5351, board: Interlock, failures: Failures) -> None:
        self.devices: dict[int, Device] = {_SI5351: _Oscillator(oscillator)}
        self.branch: dict[int, Device] = {}
        self._oscillator = oscillator
        self._board = board
        self._failures = failures

    @property
    def stuck(self) -> bool:
        return self._oscillator.bus_stuck or (self._joined and "monitor_jammed" in self._failures)

    def device(self, address: int) -> Device:
        """Raises OSError, as MicroPython does, if none answers."""
        if self.stuck:
            raise OSError(errno.ETIMEDOUT, "ETIMEDOUT")
        found = self.devices.get(address)
        if not found and self._joined:
            found = self.branch.get(address)
        if (
            not found
            or (address == _SI5351 and not self._oscillator.present)
            or (address == pins.SENSE_ADDRESS and "readback_dead" in self._failures)
        ):
            raise OSError(errno.EIO, "EIO")
        return found

    @property
    def _joined(self) -> bool:
        plugged_in = "monitor_off" not in self._failures and "supply_off" not in self._failures
        return bool(self.branch) and self._board.pins[pins.MONITOR_BUS] and plugged_in
