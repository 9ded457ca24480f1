"""SAME, POCSAG and DCS against noise, beside Dire Wolf and multimon-ng; and their near misses.

Noise is white, and is measured in 300 to 3000 Hz. The card is its own decoders and page rules,
without the main loop. It is told which page to expect, and the others are not.
  heard       100 trials a point, each with new noise. The others must read the whole text, and
              Dire Wolf two bursts of it. "matched" is multimon-ng behind a filter one bit long.
              "1% off" is the card with a sender 1% fast or slow. DCS must open the gate in 2 s.
  near pages  each differs from the card's in one character, half of them by one bit. They are
              spread evenly over the noise levels. None may act.
"""

import argparse
import sys
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from bench import false_starts, rivals
from bench.scores import Rng, Scores, table
from sirencard.audio import HOP, RATE_HZ
from sirencard.settings import Settings
from sirencard.settings.dcs_codes import STANDARD, names_of, word_of
from sirensim import digital, synth
from sirensim.loader import load

TRIALS = 100
NEAR_SNRS_DB = (*range(-6, 7), 10, 20, 40)
SPEECH_HOURS = 1
_VOLTS = 0.1
_ADDRESS, _MESSAGE = 1234567, "[30001]"
_SAME, _POCSAG = "same TOR 031019", f"pocsag {_ADDRESS} {_MESSAGE}"
_DIGITS, _LETTERS = "0123456789", "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_BANK = load("sirencard.audio.bank")


def _bank(page: str, dcs: str = "none") -> Any:
    bank = _BANK.DecoderBank()
    bank.configure(Settings().changed([("alert.page", page), ("dcs", dcs)]))
    return bank


def acts(page: str, sounds: Iterable[synth.Audio]) -> int:
    bank, count = _bank(page), 0
    for ring, start in synth.hops(sounds):
        bank.hear(ring, start)
        while bank.heard:
            count += bank.heard.pop()[0] == _BANK.ACTS
    if bank.fault:
        sys.exit(bank.fault)
    return count


def open_seconds(code: str, sounds: Iterable[synth.Audio]) -> float:
    gate, hops = _bank(_POCSAG, code).decoders["dcs"], 0
    for ring, start in synth.hops(sounds):
        gate.hear(ring, start)
        hops += gate.open
    return hops * HOP / RATE_HZ


def _aired(signal: synth.Audio, snr_db: float, rng: Rng, after_s: float = 0.5) -> synth.Audio:
    parts = [synth.silence(rng.uniform(0.3, 0.4)), signal, synth.silence(after_s)]
    return synth.in_noise(np.concatenate(parts), _VOLTS, snr_db, rng)


def _clock(trial: int) -> float:
    return 1.01 if trial % 2 else 0.99


def _header(trial: int, event: str = "TOR", places: str = "031019-031001") -> str:
    return f"ZCZC-WXR-{event}-{places}+0030-{100 + trial % 200}1820-KOAX/NWS-"


def score_same(snr_db: int, rng: Rng) -> Scores:
    headers = [_header(trial) for trial in range(TRIALS)]
    sounds = [_aired(digital.same(text, _VOLTS), snr_db, rng) for text in headers]
    off = (digital.same(text, _VOLTS, _clock(i)) for i, text in enumerate(headers))
    whole = np.concatenate(sounds)
    bursts = rivals.dire_wolf_same(whole)
    return {
        "card": sum(acts(_SAME, [sound]) for sound in sounds),
        "card, 1% off": sum(acts(_SAME, [_aired(sound, snr_db, rng)]) for sound in off),
        "Dire Wolf": sum(sum(b.startswith(text) for b in bursts) >= 2 for text in headers),
        "multimon-ng": len(set(headers) & set(rivals.multimon_same(whole))),
    }


def score_pocsag(baud: int, snr_db: int, rng: Rng) -> Scores:
    addresses = [int(address) for address in rng.choice(2_000_000, TRIALS, replace=False) + 8]

    def send(address: int, clock: float = 1) -> synth.Audio:
        return _aired(digital.pocsag(address, _MESSAGE, baud, _VOLTS, clock), snr_db, rng, 0.1)

    def card(sounds: Iterable[synth.Audio]) -> int:
        pairs = zip(addresses, sounds, strict=True)
        return sum(acts(f"pocsag {address} {_MESSAGE}", [sound]) for address, sound in pairs)

    def multimon(sound: synth.Audio) -> int:
        found = set(rivals.multimon_pocsag(sound, baud))
        return sum((address, _MESSAGE) in found for address in addresses)

    sounds = [send(address) for address in addresses]
    whole, bit = np.concatenate(sounds), round(RATE_HZ / baud)
    return {
        "card": card(sounds),
        "card, 1% off": card(send(address, _clock(i)) for i, address in enumerate(addresses)),
        "multimon-ng, matched": multimon(np.convolve(whole, np.ones(bit) / bit)),
        "multimon-ng": multimon(whole),
    }


def score_dcs(snr_db: int, rng: Rng) -> Scores:
    def opens(clock: float) -> bool:
        code = str(rng.choice(STANDARD.split()))
        return open_seconds(code, [_aired(digital.dcs(code, 2, _VOLTS, clock), snr_db, rng, 0)]) > 0

    return {
        "card": sum(opens(1) for _ in range(TRIALS)),
        "card, 1% off": sum(opens(_clock(trial)) for trial in range(TRIALS)),
    }


def _neighbour(text: str, alphabet: str, rng: Rng, by_place: bool = False) -> str:
    """One character is another. Its code is its place in the alphabet, or else its ASCII."""
    code = alphabet.index if by_place else ord
    at = int(rng.integers(len(text)))
    others = [other for other in alphabet if other != text[at]]
    if rng.random() < 0.5:
        others = [other for other in others if (code(other) ^ code(text[at])).bit_count() == 1]
    return text[:at] + str(rng.choice(others)) + text[at + 1 :]


def _levels(count: int) -> Iterator[int]:
    return (NEAR_SNRS_DB[i * len(NEAR_SNRS_DB) // count] for i in range(count))


def near_same(count: int, rng: Rng) -> Iterator[synth.Audio]:
    for trial, snr_db in enumerate(_levels(count)):
        if rng.random() < 3 / 8:
            text = _header(trial, _neighbour("TOR", _LETTERS, rng), "031019")
        else:  # a change in the first digit would name a part of the same county
            text = _header(trial, "TOR", "0" + _neighbour("31019", _DIGITS, rng))
        yield _aired(digital.same(text, _VOLTS), snr_db, rng, 0.2)


def near_pocsag(baud: int, count: int, rng: Rng) -> Iterator[synth.Audio]:
    """Ten pages to a transmission."""
    for snr_db in _levels(count // 10):
        calls = [
            (_ADDRESS ^ 1 << int(rng.integers(21)), _MESSAGE)
            if rng.random() < 0.2
            else (_ADDRESS, _neighbour(_MESSAGE, digital.NUMERIC, rng, by_place=True))
            for _ in range(10)
        ]
        sound = digital.pocsag_sound(digital.pocsag_words(calls), baud, _VOLTS)
        yield _aired(sound, snr_db, rng, 0)


def near_dcs(count: int, rng: Rng) -> Iterator[synth.Audio]:
    for snr_db in _levels(count):
        code = _neighbour("023", _DIGITS[:8], rng)
        assert "023" not in names_of(word_of(code))
        yield synth.in_noise(digital.dcs(code, 1, _VOLTS), _VOLTS, snr_db, rng)


def heard() -> None:
    rivals.require("atest", "multimon-ng")
    table("SAME", score_same, range(2, 10))
    table("POCSAG 512", partial(score_pocsag, 512), (-4, -3, -2, -1, 0, 6, 7, 8, 9))
    table("POCSAG 1200", partial(score_pocsag, 1200), (0, 1, 2, 3, 7, 8, 9))
    table("POCSAG 2400", partial(score_pocsag, 2400), range(3, 11))
    table("DCS", score_dcs, range(-13, -6))


def near(count: int) -> float:
    rivals.require("espeak-ng")
    rng, total = np.random.default_rng(1), 0.0

    def show(what: str, figure: float, unit: str) -> None:
        nonlocal total
        total += figure
        print(f"{what:36} {figure:g} {unit}", flush=True)

    show(f"{count} near SAME headers", acts(_SAME, near_same(count, rng)), "starts")
    for baud in (512, 1200, 2400):
        starts = acts(_POCSAG, near_pocsag(baud, count, rng))
        show(f"{count} near POCSAG {baud} pages", starts, "starts")
    show(f"{count} near DCS codes, 1 s each", open_seconds("023", near_dcs(count, rng)), "s open")
    speech = false_starts.pieces(false_starts.speech, SPEECH_HOURS)
    show(f"{SPEECH_HOURS} h of speech with no DCS", open_seconds("023", speech), "s open")
    return total


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("heard", "near"))
    parser.add_argument("--pages", type=int, default=10_000, help="near pages of each kind")
    args = parser.parse_args()
    print(__doc__)
    if args.only != "near":
        heard()
    if args.only != "heard" and near(args.pages):
        sys.exit(1)


if __name__ == "__main__":
    main()
