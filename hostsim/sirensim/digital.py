"""Makes SAME, POCSAG and DCS as a receiver gives them to the card. Levels are as in synth.py.

`clock` is how fast the sender runs: 1.01 is 1% fast.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from sirencard.audio import RATE_HZ
from sirensim.synth import Audio, silence

SAME_BAUD = 3125 / 6
DCS_BAUD = 134.4
POCSAG_SYNC = 0x7CD215D8
POCSAG_IDLE = 0x7A89C197
NUMERIC = "0123456789*U -]["

_SINE_RMS = 0.5**0.5

Bits = Sequence[int] | NDArray[np.integer]


def same_burst(
    text: str | bytes, volts: float = 0.3, clock: float = 1.0, preamble: int = 16
) -> Audio:
    """One burst. Bytes are sent as they are, with their eighth bits."""
    data = b"\xab" * preamble + (text.encode("ascii") if isinstance(text, str) else text)
    bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")
    step = SAME_BAUD * clock / RATE_HZ
    at = np.arange(int(len(bits) / step)) * step
    return np.asarray(volts * np.sin(2 * np.pi * (3 + bits[at.astype(int)]) * (at % 1)))


def same(
    header: str | bytes, volts: float = 0.3, clock: float = 1.0, bursts: int = 3, preamble: int = 16
) -> Audio:
    """The bursts of a header, a second apart, with no silence after the last."""
    burst = np.concatenate([silence(1 / clock), same_burst(header, volts, clock, preamble)])
    return np.tile(burst, bursts)[len(silence(1 / clock)) :]


def _levels(bits: Bits, baud: float, volts: float) -> Audio:
    """A 1 is high. Each sample is the mean over its own time, so an edge may fall inside one."""
    area = np.concatenate([[0], np.cumsum(2.0 * np.asarray(bits) - 1)])
    step = baud / RATE_HZ
    at = np.arange(int(len(bits) / step) + 1) * step
    return np.asarray(np.diff(np.interp(at, np.arange(len(area)), area)) / step * volts * _SINE_RMS)


def _remainder(word: int, generator: int) -> int:
    while word.bit_length() >= generator.bit_length():
        word ^= generator << word.bit_length() - generator.bit_length()
    return word


def pocsag_word(data: int) -> int:
    """21 bits, with their check bits and parity."""
    word = data << 10 | _remainder(data << 10, 0x769)
    return word << 1 | word.bit_count() & 1


def is_numeric(message: str) -> bool:
    return all(character in NUMERIC for character in message)


def _message_words(message: str, numeric: bool) -> list[int]:
    if numeric:
        codes = [NUMERIC.index(character) for character in message + " " * (-len(message) % 5)]
    else:
        codes = list(message.encode("ascii"))
    bits = "".join(f"{code:0{4 if numeric else 7}b}"[::-1] for code in codes)
    pieces = [bits[at : at + 20].ljust(20, "0") for at in range(0, len(bits), 20)]
    return [pocsag_word(1 << 20 | int(piece, 2)) for piece in pieces]


def pocsag_words(calls: Iterable[tuple[int, str]]) -> list[int]:
    """Whole batches for each (address, message) in turn. A message is numeric if it can be."""
    words: list[int] = []
    for address, message in calls:
        as_digits = is_numeric(message)
        while len(words) % 16 // 2 != address % 8:
            words.append(POCSAG_IDLE)
        words.append(pocsag_word(address >> 3 << 2 | (0 if as_digits else 3)))
        words += _message_words(message, as_digits)
    words += [POCSAG_IDLE] * (16 - len(words) % 16)
    return [word for at in range(0, len(words), 16) for word in (POCSAG_SYNC, *words[at : at + 16])]


def pocsag_sound(
    words: Sequence[int],
    baud: int = 512,
    volts: float = 0.3,
    clock: float = 1.0,
    preamble: int = 576,
) -> Audio:
    """A 1 is the lower frequency, which is taken to be the lower voltage."""
    bits = np.unpackbits(np.array(words, ">u4").view(np.uint8))
    return -_levels(np.concatenate([np.arange(preamble, 0, -1) + 1 & 1, bits]), baud * clock, volts)


def pocsag(
    address: int, message: str, baud: int = 512, volts: float = 0.3, clock: float = 1.0
) -> Audio:
    return pocsag_sound(pocsag_words([(address, message)]), baud, volts, clock)


def dcs(code: str, seconds: float, volts: float = 0.05, clock: float = 1.0) -> Audio:
    """`code` is as 023 or I023. Its edges are rounded, as an encoder's are."""
    data = 0o4000 | int(code[-3:], 8)
    word = _remainder(data << 11, 0xC75) << 12 | data
    bits = (word >> np.arange(int(seconds * DCS_BAUD * clock) + 2) % 23 & 1) ^ (code[0] == "I")
    edge = np.hanning(33)
    sound = np.convolve(_levels(bits, DCS_BAUD * clock, volts), edge / edge.sum(), "same")
    return sound[: len(silence(seconds))]
