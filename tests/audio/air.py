"""Sounds on the air, and what a card makes of them."""

import numpy as np

from sirencard.audio import RATE_HZ
from sirencard.settings import Settings
from sirenctl.commands.listen import reports
from sirensim import synth
from sirensim.card import Card
from sirensim.loader import load

LISTENER = load("sirencard.audio.listener")


def joined(*parts):
    """Sounds in turn; a number is that many seconds of silence."""
    return np.concatenate([synth.silence(p) if np.isscalar(p) else p for p in parts])


def page(first, second, volts=(0.3, 0.3), harmonics=(), seconds=(1, 3)):
    """Its second tone begins 0.5 s plus the first tone's length into the sound."""
    tones = zip((first, second), seconds, volts, strict=True)
    return joined(0.5, *(synth.tone(*tone, harmonics) for tone in tones), 0.3)


def over(sound, *hums):
    """The sound with steady tones under it, each (Hz, volts)."""
    return sound + sum(synth.tone(hz, len(sound) / RATE_HZ, volts) for hz, volts in hums)


def voice(seconds, rng):
    """Syllables of many harmonics, whose pitch and level move."""
    syllables = []
    for _ in range(seconds * 3):
        pitch = np.linspace(1, rng.uniform(0.85, 1.1), 2000) * rng.uniform(95, 260)
        formants = rng.uniform((300, 900), (850, 2200))[:, None]
        strengths = (1 / (1 + ((pitch[0] * np.arange(2, 26) - formants) / 90) ** 2)).sum(axis=0)
        syllables += [synth.glide(pitch, 0.1 * np.hanning(2000), 2 * strengths), 0.083]
    return joined(*syllables)


def events(sound, wanted, *settings):
    changes = [("alert.page", wanted), *(setting.split("=") for setting in settings)]
    with Card(Settings().changed(changes)) as card:
        card.play_audio(sound, 0)
        card.run_until(len(sound) / RATE_HZ)
        return card.events


def closes(sound, wanted, *settings):
    """When the relay closed, or None."""
    return next((e["t"] for e in events(sound, wanted, *settings) if e["event"] == "relay"), None)


def heard(sound, *kinds):
    return [r for r in reports(LISTENER.Listener(), [sound]) if r["event"] in kinds]


def strings(sound):
    """The strings of DTMF keys that `listen` reports."""
    return [report["digits"] for report in heard(sound, "dtmf")]


def filtered(sound, high_pass_hz=0.0, de_emphasis=False):
    """Through a receiver's coupling, and its 750 microseconds of de-emphasis."""
    hz = np.fft.rfftfreq(2 * len(sound), 1 / RATE_HZ) + 1e-9
    response = 1 / (1 - 1j * high_pass_hz / hz) * (2 / (1 + 1j * hz / 212) if de_emphasis else 1)
    return np.fft.irfft(np.fft.rfft(sound, 2 * len(sound)) * response)[: len(sound)]


def play(card, *parts):
    """Plays those sounds to a card, from now until a second after them."""
    sound = joined(0.3, *parts)
    card.run_until(card.play_audio(sound) + len(sound) / RATE_HZ + 1)
