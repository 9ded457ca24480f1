"""Turns SAME's two tones into characters, with the doubt that is left in each of their bits.

Twice in each bit, the last bit's worth of samples is matched against both tones. Each is
divided by its own recent strength, so level and tilt do not matter. The match between two
bits steers the clock. The match on a bit gives its *weight*: the logarithm of the odds that
it is a 1, worked out from how much the other tone's filter has been hearing.

A bit is sure when the weights of a header's bursts add up to odds of 60,000 to 1. But any one
burst may be damaged, or be another header's. So its weight is capped, and the bit must stand
without the burst that speaks best for it: the other two lean its way, or one does so firmly.

An echo or a filter lowers the weights as noise does, but alike in each burst. Two bursts that
match so closely, in every bit, are taken as sure: that is the test of 47 CFR 11.33.

Viper reads arrays as unsigned, so signed numbers are stored plus _ZERO.
"""

import math
from array import array

import micropython
from micropython import const

from sirencard.audio.scratch import SCRATCH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.audio.pointers import ptr8, ptr16, ptr32

LONGEST = const(248)  # characters after ZCZC-
BEGAN = const(1)  # what `hear` returns
ENDED = const(2)

_ZERO = const(1 << 20)
_HALF_BIT = const(503_316)  # 7.68 samples, in 65536ths
_MOST_DRIFT = const(12_000)  # of that: 2.4%
_FAINTEST = const(100)  # the match of a tone of 0.5 mV
_CLEAR = const(96 << 5)  # of _CLARITY. Noise gives 80, a header at 3 dB 150, a clean one 250.
_PLUS = const(43)
_LOST_BITS = const(128)
_HEAVIEST = const(15)
_SURE = const(11)
_SURE_OF_TIME = const(7)  # a wrong time cannot make it another county's warning
_FIRM = const(7)
_NO_WEIGHTS = const(0x4210)  # a tally has five bits for each burst: its weight, plus 16

# Places in the state.
_AT = const(0)  # where the next match begins, in 65536ths of a sample
_DRIFT = const(1)
_BETWEEN = const(2)  # the match between the last two bits; 0 while that is the next to be made
_LAST = const(3)
_MARK = const(4)
_SPACE = const(5)
_NOISE = const(6)
_CLARITY = const(7)
_OLDER = const(8)  # the last 40 bits, 20 in each
_NEWER = const(9)
_BITS = const(10)  # of this burst
_END = const(11)  # the bit at which it ends; 0 between bursts
_LOST = const(12)

# Cosine and sine of each tone, times 256 and plus 256, over 15.36 samples.
_TAPS = array("H")
for _i in range(64):
    _turns = (_i // 4 - 7.5) * (4 - (_i >> 1 & 1)) / 15.36 + (_i & 1) / 4
    _TAPS.append(256 + round((256 if 4 <= _i < 60 else 174) * math.cos(2 * math.pi * _turns)))


@micropython.viper
def _take(samples: ptr16, i: int, ring: ptr16) -> int:
    """Keeps 16 samples of the last hop, and adds the hop at ring[i:]."""
    at = 0
    while at < 16:
        samples[at] = samples[at + 128]
        at += 1
    while at < 144:
        samples[at] = ring[i] & 4095
        at += 1
        i += 1
    return 0


@micropython.viper
def _demodulate(taps: ptr16, samples: ptr16, state: ptr32, weights: ptr32) -> int:
    """Returns how many bits ended in this hop."""
    count = 0
    at = state[_AT]
    while at < 128 << 16:
        mark = 0
        space = 0
        tone = 0
        while tone < 4:
            i = at >> 16
            real = 0
            imag = 0
            k = tone
            while k < 64:
                x = samples[i] - 2048
                real += x * (taps[k] - 256)
                imag += x * (taps[k + 1] - 256)
                i += 1
                k += 4
            if real < 0:
                real = 0 - real
            if imag < 0:
                imag = 0 - imag
            if real < imag:
                x = real
                real = imag
                imag = x
            x = real - (real >> 3) + (imag >> 1)  # the length of the two, to 3%
            if x < real:
                x = real
            mark = space
            space = x >> 4
            tone += 2
        one = (mark << 8) // state[_MARK]
        zero = (space << 8) // state[_SPACE]
        lean = (one - zero << 8) // (one + zero + 8)
        drift = state[_DRIFT] - _ZERO
        at += _HALF_BIT + drift
        if not state[_BETWEEN]:
            state[_BETWEEN] = lean + _ZERO
            continue
        late = state[_BETWEEN] - _ZERO
        state[_BETWEEN] = 0
        if lean < 0:
            late = 0 - late
        if lean ^ state[_LAST] - _ZERO < 0:
            at -= late * 200
            if not state[_END]:
                at -= late * 200
            drift -= late * 3
        state[_LAST] = lean + _ZERO
        if state[_CLARITY] < _CLEAR and not state[_END]:
            drift -= drift >> 3
        if drift < _MOST_DRIFT and drift + _MOST_DRIFT > 0:
            state[_DRIFT] = drift + _ZERO
        if mark > space:
            state[_MARK] += mark + _FAINTEST - state[_MARK] >> 4
        else:
            state[_SPACE] += space + _FAINTEST - state[_SPACE] >> 4
        x = one - zero
        if lean < 0:
            lean = 0 - lean
            zero = one
        if zero > 512:
            zero = 512
        state[_CLARITY] += lean - (state[_CLARITY] >> 5)
        state[_NOISE] += zero * zero - state[_NOISE] >> 5
        if x > 384:
            x = 384
        if x < -384:
            x = -384
        # A click is heard by both filters, and so weighs little.
        x = (x << 10) // (state[_NOISE] * 3 + zero * zero + 1024 >> 2) + 1 >> 1
        if x > _HEAVIEST:
            x = _HEAVIEST
        if x + _HEAVIEST < 0:
            x = 0 - _HEAVIEST
        weights[count] = x + _ZERO
        count += 1
    state[_AT] = at - (128 << 16)
    return count


@micropython.viper
def _collect(state: ptr32, weights: ptr32, tallies: ptr16, count: int) -> int:
    """Looks for ZCZC-, which needs no preamble, and tallies what follows it.

    `count` comes as count << 2 | burst.
    """
    burst = count & 3
    count >>= 2
    news = 0
    i = 0
    while i < count:
        weight = weights[i] - _ZERO
        i += 1
        state[_OLDER] = state[_OLDER] >> 1 | (state[_NEWER] & 1) << 19
        state[_NEWER] >>= 1
        if weight > 0:
            state[_NEWER] |= 1 << 19
        if not state[_END]:
            older = (state[_OLDER] ^ 0xA435A) & 0xF7F7F
            newer = (state[_NEWER] ^ 0x2D435) & 0x7F7F7
            wrong = 0
            while older | newer and wrong < 5:
                if older:
                    older &= older - 1
                else:
                    newer &= newer - 1
                wrong += 1
            if wrong < 5 and state[_CLARITY] > _CLEAR:
                state[_BITS] = 0
                state[_LOST] = 0
                state[_END] = LONGEST << 3
                news = BEGAN
            continue
        bit = state[_BITS]
        state[_BITS] = bit + 1
        if bit & 7 < 7:
            tallies[bit - (bit >> 3)] += weight << 5 * burst
        elif state[_NEWER] >> 12 & 127 == _PLUS and bit > 112 and bit + 177 < state[_END]:
            state[_END] = bit + 177  # 22 characters follow the +
        if state[_CLARITY] < _CLEAR or state[_NEWER] + 1 & 0xFFFFF < 2:
            state[_LOST] += 1
        elif state[_LOST]:
            state[_LOST] -= 1
        if bit + 1 == state[_END] or state[_LOST] == _LOST_BITS:
            state[_END] = 0
            return ENDED
    return news


@micropython.viper
def _spell(tallies: ptr16, alone: int, text: ptr8, doubts: ptr8) -> int:
    sure = _SURE
    at = 0
    i = 0
    while i < LONGEST:
        code = 0
        doubt = 0
        bit = 1
        while bit < 128:
            best = (tallies[at] & 31) - 16
            middle = (tallies[at] >> 5 & 31) - 16
            worst = (tallies[at] >> 10) - 16
            total = best + middle + worst
            if total > 0:
                code |= bit
            else:
                total = 0 - total
                best = 0 - best
                middle = 0 - middle
                worst = 0 - worst
            if best < middle:
                best = middle
                middle = total - best - worst
            if best < worst:
                best = worst
                worst = total - best - middle
            if middle < worst:
                middle = worst
            if total < sure or not (alone or middle >= _FIRM or (middle > 0 and total >= best)):
                doubt |= bit
            at += 1
            bit <<= 1
        if code == _PLUS and i > 13:
            sure = _SURE_OF_TIME
        text[i] = code
        doubts[i] = doubt
        i += 1
    return 0


@micropython.viper
def _alike(tallies: ptr16, bits: int, one: int, other: int) -> int:
    """1 if those two bursts read as the sum does in every bit, and with much the same weights."""
    apart = 0
    at = 0
    while at < bits:
        first = (tallies[at] >> 5 * one & 31) - 16
        second = (tallies[at] >> 5 * other & 31) - 16
        total = (tallies[at] & 31) - 48 + (tallies[at] >> 5 & 31) + (tallies[at] >> 10)
        if first * total <= 0 or first * second < 3:
            return 0
        apart += (first - second) * (first - second)
        at += 1
    if apart > 3 * bits:
        return 0
    return 1


@micropython.viper
def _clear(tallies: ptr16) -> int:
    i = 0
    while i < 7 * LONGEST:
        tallies[i] = _NO_WEIGHTS
        i += 1
    return 0


class SameModem:
    def __init__(self, tallies: "array[int] | None" = None) -> None:
        self._samples = array("H", b"\x00\x08" * 144)
        self._state = array("i", [0, _ZERO, 0, _ZERO, _FAINTEST, _FAINTEST] + [0] * 7)
        self._tallies = tallies or array("H", range(7 * LONGEST))
        assert len(self._tallies) == 7 * LONGEST
        self.clear()

    def hear(self, ring: "array[int]", start: int, burst: int = 0) -> int:
        """Takes a hop of burst 0, 1 or 2. Returns BEGAN or ENDED if it has, and otherwise 0."""
        _take(self._samples, start, ring)
        count = _demodulate(_TAPS, self._samples, self._state, SCRATCH)
        return _collect(self._state, SCRATCH, self._tallies, count << 2 | burst)

    def cut(self) -> None:
        """Ends any burst."""
        self._state[_END] = 0

    def clear(self) -> None:
        _clear(self._tallies)

    def read(self, alone: bool) -> "tuple[bytearray, bytearray]":
        """The likeliest characters after ZCZC-, and for each the bits that are in doubt.

        `alone` lets one burst stand by itself, to be shown.
        """
        text, doubts = bytearray(LONGEST), bytearray(LONGEST)
        _spell(self._tallies, int(alone), text, doubts)
        plus = bytes(text).find(b"+", 14)
        for end in (plus + 14, plus + 23) if 0 < plus <= LONGEST - 23 else ():
            if any(_alike(self._tallies, 7 * end, i, (i + 1) % 3) for i in range(3)):
                doubts[:end] = bytes(end)
        return text, doubts
