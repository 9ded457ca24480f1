"""The level of the audio, and whether the input is fit to hear pages.

A squelched receiver is silent all day, so silence is no fault. The input is dead when its
bias is gone: the board holds it at half scale, and a broken or shorted part does not.
"""

from array import array

import micropython
from micropython import const

from sirencard.audio.scratch import square_root

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.audio.pointers import ptr16, ptr32

_RAIL = const(16)  # codes from either end of the scale; a real ADC stops short of both
_DEAD_HOPS = const(62)  # a second
_CLIPPED_HOPS = const(12)  # more than a click or a squelch tail
_SHOWN_HOPS = const(625)  # ten seconds, to give the owner time to ask
_HEALTHS = ("ok", "clipped", "dead")

# What is kept from hop to hop. Variances are in sixteenths of a code squared.
_VARIANCE = const(0)
_SMOOTHED = const(1)
_UNBIASED = const(2)  # these three count hops
_CLIPPING = const(3)
_SHOWN = const(4)


@micropython.viper
def _survey(ring: ptr16, i: int, kept: ptr32) -> int:
    """Takes in a hop. Returns an index into _HEALTHS."""
    end = i + 128
    total = 0
    squares = 0
    railed = 0
    while i < end:
        x = (ring[i] & 4095) - 2048
        total += x
        x *= x
        squares += x
        if x >= (2048 - _RAIL) * (2048 - _RAIL):
            railed += 1
        i += 1
    mean = total + 64 >> 7
    x = squares - mean * (total + total - (mean << 7)) >> 3
    kept[_VARIANCE] = x
    kept[_SMOOTHED] += x - kept[_SMOOTHED] >> 3
    if mean * mean < 1024 * 1024:
        kept[_UNBIASED] = 0
    else:
        railed = 0
        if kept[_UNBIASED] < _DEAD_HOPS:
            kept[_UNBIASED] += 1
    x = kept[_CLIPPING]
    if railed <= 1:
        if x:
            x -= 1
    elif x < _CLIPPED_HOPS:
        x += 1
    kept[_CLIPPING] = x
    if x == _CLIPPED_HOPS:
        kept[_SHOWN] = _SHOWN_HOPS
    if kept[_UNBIASED] == _DEAD_HOPS:
        kept[_SHOWN] = 0
        return 2
    if kept[_SHOWN]:
        kept[_SHOWN] -= 1
        return 1
    return 0


class Meter:
    def __init__(self) -> None:
        self.health = "ok"
        self._kept = array("i", bytes(4 * 5))

    @property
    def variance(self) -> int:
        """Of the last hop."""
        return self._kept[_VARIANCE]

    def hear(self, ring: "array[int]", start: int) -> None:
        self.health = _HEALTHS[_survey(ring, start, self._kept)]

    def show_clipping(self) -> None:
        """For a decoder that has found the sound clipped before it reached the card."""
        self._kept[_SHOWN] = _SHOWN_HOPS

    def level_mv(self) -> int:
        """RMS at the card, over the last eighth of a second or so."""
        return millivolts(self._kept[_SMOOTHED])


def millivolts(variance: int) -> int:
    """A code is 3.3 V / 4096."""
    return square_root(variance) * 825 + 2048 >> 12
