"""Whether a byte can be written to USB without waiting.

A poll for room promises one byte, and only while the bus is awake. When the cable is pulled
or the computer sleeps, the chip sees nothing but a suspend. The port then polls as writable
though its buffer is full, and a write never returns (shared/tinyusb/mp_usbd_cdc.c).

A bus is suspended after 3 ms with no frame, and an awake one has a frame every millisecond.
So a poll is believed only if the frame counter is known to have moved in the last 2.5 ms.
"""

import select
import sys
from time import sleep_us, ticks_add, ticks_diff, ticks_us

from machine import mem32

_FRAME_COUNTER = 0x50110048  # RP2040 datasheet 4.1.4, SOF_RD
_AWAKE_US = 2500
_LOOKS = 5
_BETWEEN_LOOKS_US = 300


class Room:
    def __init__(self) -> None:
        self._writable = select.poll()
        self._writable.register(sys.stdout, select.POLLOUT)
        self._frame = 0
        self._had_host = False
        self._looked_us = self._moved_after_us = ticks_add(ticks_us(), -_AWAKE_US)

    def for_a_byte(self) -> bool:
        looks = _LOOKS
        while looks:  # with a `for`, each call would borrow its frame from the heap
            looks -= 1
            for _ in self._writable.ipoll(0):
                break
            else:
                return False
            before_us = ticks_us()
            frame: int = mem32[_FRAME_COUNTER]
            if frame != self._frame:
                self._frame, self._moved_after_us, self._had_host = frame, self._looked_us, True
            self._looked_us = before_us
            # With no computer ever attached, the buffer overwrites itself.
            if 0 <= ticks_diff(ticks_us(), self._moved_after_us) < _AWAKE_US or not self._had_host:
                return True
            sleep_us(_BETWEEN_LOOKS_US)
        return False
