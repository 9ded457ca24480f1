"""Turns the levels of POCSAG's bits into codewords. ITU-R M.584.

Sync. The sync word is looked for by the direction of its 16 edges, which neither an offset nor
a filter turns round. It gives the polarity.

Filters. A receiver's coupling makes the level droop, and de-emphasis smears it. Either way each
bit leaves a tail on those that follow. The sync word teaches the *model* what that tail is, and
it is taken off each later bit.

Errors. Words differ in six bits or more. So if a word is found by turning some bits round, any
other would need at least the rest of those six turned, and at best they are the weakest. A word
is sure only if that costs more than the word itself did: in clean audio, clearly more.

Viper reads arrays as unsigned, so signed numbers are stored plus _ZERO.
"""

from array import array

import micropython
from micropython import const

from sirencard.audio.scratch import SCRATCH
from sirencard.audio.slicer import Slicer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.audio.pointers import ptr8, ptr16, ptr32

# What `next_word` returns, beside a sure word's 21 bits.
NOTHING = const(-1)
UNSURE = const(-2)
FOUND = const(-3)  # a sync word, out of step with any words before
SYNC = const(0xF9A42)

_ZERO = const(1 << 24)
_IS_SYNC = const(256)
_PACE = const(512)
_SYNC_OLDER = const(0x7CD2)
_SYNC_NEWER = const(0x15D8)
_NOISIEST = const(1900)  # in _NOISE, of a sync word that is believed

# Places in a model. Levels are in 256ths of an ADC code.
_SIGN = const(0)  # 2 if a 1 is high, or 0
_NOISE = const(1)  # its power, where a bit's is 4096
_WEIGHTS = const(2)  # of the offset, the bit itself, and three tails
_TERMS = const(7)  # what each is multiplied by, in 256ths
_MODEL = const(12)

# Places in a search.
_AT = const(0)  # the next bit, in the slicer's ring
_OLDER = const(1)  # for the last 32 bits, whether the level rose
_NEWER = const(2)
_LEFT = const(3)  # bits until a word is whole; 0 if none is expected

# What a wrong bit in each place does to the check bits and the parity. The 33rd is no bit.
_SYNDROMES = array("H", bytes(66))
_SYNDROMES[31] = _rest = 1
for _i in range(31):
    _SYNDROMES[30 - _i] = _rest << 1 | 1
    _rest = _rest << 1 ^ (0x769 if _rest & 512 else 0)


@micropython.viper
def _add_up(sums: ptr32, i: int, ring: ptr16) -> int:
    total = 0
    at = 0
    while at < 128:
        sums[at] = total
        total += ring[i + at] & 4095
        at += 1
    sums[128] = total
    return 0


@micropython.viper
def _search(search: ptr32, levels: ptr16, end: int, hunting: int) -> int:
    """Stops with 4 at the end of a word, and with 1 or 3 at a likely sync of either polarity."""
    at = search[_AT]
    found = 0
    while at != end and not found:
        search[_OLDER] = (search[_OLDER] << 1 | search[_NEWER] >> 15) & 0xFFFF
        search[_NEWER] = search[_NEWER] << 1 & 0xFFFF
        if levels[at] > levels[at - 1 & 127]:
            search[_NEWER] |= 1
        at = at + 1 & 127
        if search[_LEFT]:
            search[_LEFT] -= 1
            if not search[_LEFT]:
                found = 4
        if hunting or found:
            # The masks keep the bits that follow an edge.
            wrong = ((search[_OLDER] ^ _SYNC_OLDER) & 0x42BB) << 15
            wrong |= (search[_NEWER] ^ _SYNC_NEWER) & 0x1F34
            if not wrong & wrong - 1:
                found |= 3
            wrong ^= 0x42BB << 15 | 0x1F34
            if not wrong & wrong - 1:
                found |= 1
    search[_AT] = at
    return found


@micropython.viper
def _begin(model: ptr32, levels: ptr16, end: int, sign: int) -> int:
    """Fits the sync word with an offset and a level alone."""
    total = 0
    swing = 0
    i = 0
    while i < 32:
        level = (levels[end + i - 32 & 127] - 32768) * (sign - 1)
        total += level
        half = _SYNC_OLDER
        if i > 15:
            half = _SYNC_NEWER
        swing += level * ((half >> 15 - (i & 15) & 1) * 2 - 1)
        if i < _MODEL:
            model[i] = _ZERO
        i += 1
    model[_SIGN] = sign
    model[_NOISE] = 0
    model[_WEIGHTS] += total >> 1
    model[_WEIGHTS + 1] += swing >> 1
    return 0


@micropython.viper
def _equalise(model: ptr32, levels: ptr16, bits: ptr32, end: int) -> int:
    """Leaves the last 32 bits in `bits`, where a clean one is 64 or -64. Returns the noise.

    `end` has added to it _IS_SYNC if they are the sync word, and _PACE for each 64th of an
    error that the model is to learn.
    """
    is_sync = end & _IS_SYNC
    pace = end >> 9
    noise = 0
    model[_TERMS] = _ZERO + 256
    if is_sync:
        model[_TERMS + 2] = _ZERO
        model[_TERMS + 3] = _ZERO
        model[_TERMS + 4] = _ZERO
    i = 0
    while i < 32:
        level = (levels[end + i - 32 & 127] - 32768) * (model[_SIGN] - 1) << 4
        model[_TERMS + 1] = _ZERO
        k = 0
        while k < 5:
            level -= (model[_WEIGHTS + k] - _ZERO >> 2) * (model[_TERMS + k] - _ZERO) >> 6
            k += 1
        size = model[_WEIGHTS + 1] - _ZERO
        if size < 64:
            size = 64
        bit = 1
        if is_sync:
            k = _SYNC_OLDER
            if i > 15:
                k = _SYNC_NEWER
            bit = (k >> 15 - (i & 15) & 1) * 2 - 1
        elif level < 0:
            bit = -1
        error = (level << 6) // size - (bit << 6)
        if error > 128:  # a click must not undo the model
            error = 128
        if error < -128:
            error = -128
        bits[i] = error + (bit << 6) + _ZERO
        noise += error * error
        error = (error * size >> 6) * pace >> 6
        model[_TERMS + 1] += bit << 8
        k = 0
        while k < 5:
            weight = model[_WEIGHTS + k] + (error * (model[_TERMS + k] - _ZERO) + 128 >> 8)
            if weight - _ZERO + (1 << 20) >> 21 == 0:
                model[_WEIGHTS + k] = weight
            k += 1
        model[_TERMS + 2] = _ZERO + (bit << 8)
        model[_TERMS + 3] = _ZERO + ((model[_TERMS + 3] - _ZERO) * 5 >> 3) + bit * 200
        model[_TERMS + 4] = _ZERO + ((model[_TERMS + 4] - _ZERO) * 29 + 16 >> 5) + bit * 108
        i += 1
    noise >>= 5
    if is_sync:
        model[_NOISE] = noise
    model[_NOISE] = model[_NOISE] + noise >> 1
    return noise


@micropython.viper
def _correct(syndromes: ptr16, bits: ptr32, margin: int) -> int:
    """The word's 21 bits, or UNSURE. It tries any two wrong bits, with a third that is weak.

    After the 32 bits, `bits` has room for their strengths at 32 and their order at 72.
    """
    word = 0
    syndrome = 0
    i = 0
    while i < 32:
        strength = bits[i] - _ZERO
        if strength < 0:
            strength = 0 - strength
        else:
            syndrome ^= syndromes[i]
            if i < 21:
                word |= 1 << 20 - i
        if strength > 80:
            strength = 80
        bits[32 + i] = strength
        j = i
        while j and bits[32 + bits[71 + j]] > strength:
            bits[72 + j] = bits[71 + j]
            j -= 1
        bits[72 + j] = i
        i += 1
    third = 32
    tries = 0
    while tries < 4:
        i = 32
        while i >= 0:
            wanted = syndrome ^ syndromes[third] ^ syndromes[i]
            j = 32
            while j > i and syndromes[j] != wanted:
                j -= 1
            if (j > i or j == 32) and syndromes[j] == wanted:
                spare = 0 - margin
                others = 6
                turned = 0
                rank = 31
                while rank >= 0:
                    k = bits[72 + rank]
                    if k == i or k == j or k == third:  # noqa: SIM109  # viper has no `in`
                        spare -= bits[32 + k]
                        others -= 1
                        turned |= 1 << 20 >> k
                    rank -= 1
                while others:
                    rank += 1
                    k = bits[72 + rank]
                    if k != i and k != j and k != third:
                        spare += bits[32 + k]
                        others -= 1
                if spare > 0 and (third == 32 or (third != i and third != j)):
                    return word ^ turned
            i -= 1
        third = bits[72 + tries]
        tries += 1
    return UNSURE


@micropython.viper
def unpack(words: ptr32, width: int, codes: ptr8, count: int) -> int:
    """A message's characters, which run on from one word's 20 bits to the next's."""
    at = 0
    place = 19
    i = 0
    while i < count:
        code = 0
        bit = 0
        while bit < width:
            code |= (words[at] >> place & 1) << bit
            bit += 1
            place -= 1
            if place < 0:
                at += 1
                place = 19
        codes[i] = code
        i += 1
    return 0


def take(ring: "array[int]", start: int) -> None:
    """Readies a hop for each modem's `hear`. Those must all follow at once."""
    _add_up(SCRATCH, start, ring)


class PocsagModem:
    """For one rate. After `hear`, call `next_word` until it returns NOTHING."""

    def __init__(self, baud: int) -> None:
        self.baud = baud
        self._slicer = Slicer(100 * baud, 3)
        self._end = 0
        self._search = array("i", bytes(16))
        self._model, self._trial = array("i", range(_MODEL)), array("i", range(_MODEL))
        self._hunting = 1

    def hear(self) -> None:
        self._end = self._slicer.hear()

    def drop(self) -> None:
        """No more words are to come before a sync word."""
        self._search[_LEFT] = 0
        self._hunting = 1

    def next_word(self) -> int:
        search, levels = self._search, self._slicer.levels
        while True:
            found = _search(search, levels, self._end, self._hunting)
            if not found:
                return NOTHING
            word = UNSURE
            if found & 4:
                search[_LEFT] = 32
                _equalise(self._model, levels, SCRATCH, (search[_AT] & 127) + _PACE)
                word = _correct(_SYNDROMES, SCRATCH, max(12 - (self._model[_NOISE] >> 6), 0))
                self._hunting = int(word == UNSURE)
            if word == UNSURE and found & 1 and self._learn(found & 2):
                search[_LEFT], self._hunting = 32, 0
                return SYNC if found & 4 else FOUND
            if found & 4:
                return word

    def _learn(self, sign: int) -> bool:
        """Whether the last 32 bits are the sync word. If so, they give the model."""
        model, levels, end = self._trial, self._slicer.levels, self._search[_AT]
        _begin(model, levels, end, sign)
        sync_end = (end & 127) + _IS_SYNC
        plain = _equalise(model, levels, SCRATCH, sync_end)
        for pace in range(10, 0, -2):
            noise = _equalise(model, levels, SCRATCH, sync_end + pace * _PACE)
        if plain * 3 < noise * 4:  # tails that explain so little are only noise
            _begin(model, levels, end, sign)
            noise = _equalise(model, levels, SCRATCH, sync_end)
        if noise > _NOISIEST:
            return False
        self._model, self._trial = model, self._model
        return True

    def tail(self) -> int:
        """What earlier bits add to a long run, in percent: below 0 for droop."""
        _, size, one, two, three = (self._model[_WEIGHTS + k] - _ZERO for k in range(5))
        return (100 * one + 208 * two + 450 * three) // max(size, 64)

    def size(self) -> int:
        """A bit's level, in ADC codes."""
        return self._model[_WEIGHTS + 1] - _ZERO >> 8
