"""Samples the inputs into RAM, with no help from the processor.

A flash erase stops the processor and its interrupts for up to 400 ms, but DMA
goes on. The main loop reads back what it missed, with the true times.
RP2040 datasheet: 2.5 (DMA) and 3.4.4 (PIO IN).
"""

from array import array

import rp2
from machine import Pin
from uctypes import addressof

from sirencard.hardware.pins import INPUTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_DMA_BASE = 0x50000000
_DMA_STRIDE = 0x40
_AL2_WRITE_ADDR_TRIG = 0x2C
_PIO0_RXF0 = 0x50200020
_DREQ_PIO0_RX0 = 4

LINE_SAMPLES = 2048  # one a millisecond; a power of two
_WRAP = LINE_SAMPLES - 1
INPUT_MASK = sum(1 << gpio for gpio in INPUTS.values())


class Ring:
    """One DMA channel fills `samples`; a second sends it back to the start, for ever."""

    def __init__(self, size: int, samples: "array[int] | None" = None) -> None:
        self.samples = samples or array("H", range(size))  # a range needs no second buffer
        assert len(self.samples) == size
        self.size = size
        self.tail = 0  # the next sample to read
        self.running = False

    def start(self, source: int, dreq: int) -> None:
        self._home = array("I", [addressof(self.samples) & 0xFFFFFFFF])
        fill: "Any" = rp2.DMA()  # the stubs lack `channel` and `count`
        rewind: "Any" = rp2.DMA()
        self._fill, self._rewind = fill, rewind
        self.tail = 0
        self.running = True
        self._abort()
        rewind.config(
            read=self._home,
            write=_DMA_BASE + _DMA_STRIDE * fill.channel + _AL2_WRITE_ADDR_TRIG,
            count=1,
            ctrl=rewind.pack_ctrl(size=2, inc_read=False, inc_write=False),
        )
        fill.config(
            read=source,
            write=self.samples,
            count=self.size,
            ctrl=fill.pack_ctrl(size=1, inc_read=False, treq_sel=dreq, chain_to=rewind.channel),
            trigger=True,
        )

    def waiting(self) -> int:
        """How many samples are unread."""
        count: int = self._fill.count
        return (self.size - count - self.tail) % self.size

    def stop(self) -> None:
        """DMA outlives Ctrl-C, and would write on into memory that has been freed."""
        if self.running:
            self.running = False
            self._abort()
            self._rewind.close()
            self._fill.close()

    def _abort(self) -> None:
        """In MicroPython 1.25 neither close() nor a soft reset stops a channel.

        Both are disabled first, or aborting one could trigger the other.
        """
        self._rewind.ctrl = self._fill.ctrl = 0
        self._rewind.active(0)
        self._fill.active(0)


@rp2.asm_pio(autopush=True, push_thresh=16)
def _sample_inputs() -> None:
    in_(pins, 16)[1]  # type: ignore[name-defined]  # noqa: F821


class LineSampler(Ring):
    def __init__(self) -> None:
        super().__init__(LINE_SAMPLES)
        for gpio in INPUTS.values():
            Pin(gpio, Pin.IN, Pin.PULL_UP)
        # PIO cannot run as slowly as 1 kHz, so its one instruction takes two cycles.
        self._machine = rp2.StateMachine(0, _sample_inputs, freq=2000, in_base=Pin(0))

    def begin(self) -> None:
        self.start(_PIO0_RXF0, _DREQ_PIO0_RX0)
        self._machine.active(1)

    def skip(self, waiting: int, levels: int) -> int:
        """Passes over unread samples while they show those levels. Returns how many are left.

        It looks at the newest and at every fourth before it, so it can miss a blip of 3 ms.
        """
        samples, tail = self.samples, self.tail
        done = 0
        at = waiting - 1 & 3
        while at < waiting and samples[tail + at & _WRAP] & INPUT_MASK == levels:
            done = at + 1
            at += 4
        self.tail = tail + done & _WRAP
        return waiting - done

    def stop(self) -> None:
        self._machine.active(0)
        super().stop()
