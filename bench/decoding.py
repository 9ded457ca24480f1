"""Pages and DTMF strings decoded against noise, beside two other decoders on the same audio.

Noise is white, and is measured in 300 to 3000 Hz. Each point is 100 trials, with a new
random page and new noise for each.
  pages   Quick Call II codes, 1 s then 3 s, with tones at least 50 Hz apart (icad-tone-detection
          refuses closer ones). For icad, both tones must be reported within 2%.
  DTMF    six keys, 50 ms on and 50 ms off; the signal is both tones together. For multimon-ng,
          the digits must be exactly those sent.
For the card, the whole firmware runs in the simulator, and its relay must close. The card is
told which page to expect; the other two are not, and nor is `listen`, which is scored as they are.
"""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from bench import rivals
from bench.scores import Rng, Scores, table
from sirencard.audio import KEYS, RATE_HZ
from sirencard.settings import Settings
from sirencard.settings.codes import tones_of
from sirenctl.commands.listen import reports
from sirensim import synth
from sirensim.card import Card
from sirensim.loader import load

TRIALS = 100
PAGE_SNRS_DB = (-18, -16, -15, -14, -13, -12, -10, -8, -6, -4, -2)
DTMF_SNRS_DB = (-4, -3, -2, -1, 0, 1, 2, 3, 4, 6)
PLOT = Path(__file__).parent.parent / "docs" / "img" / "decoding.png"
_PAGE_VOLTS = 0.04  # leaves room for the noise
_DTMF_VOLTS = 0.2
_TRIAL_S = 6


def closes_relay(page: str, sound: synth.Audio) -> bool:
    with Card(Settings().changed([("alert.page", page)])) as card:
        card.play_audio(sound, 0)
        card.run_until(len(sound) / RATE_HZ)
        return bool(card.edges())


def _heard(sound: synth.Audio, event: str) -> list[dict[str, Any]]:
    listener = load("sirencard.audio.listener").Listener()
    return [report for report in reports(listener, [sound]) if report["event"] == event]


def _placed(signal: synth.Audio, seconds: float, rng: Rng) -> synth.Audio:
    sound = synth.silence(seconds)
    start = rng.integers(RATE_HZ // 2, RATE_HZ)
    sound[start : start + len(signal)] = signal
    return sound


def _random_code(rng: Rng) -> tuple[str, list[float]]:
    while True:
        code = rng.choice(list("1234567890a")) + "".join(rng.choice(list("0123456789"), 2, False))
        hz = [dhz / 10 for dhz in tones_of("qc2", code)]
        if abs(hz[0] - hz[1]) >= 50:
            return f"qc2 {code}", hz


def score_pages(snr_db: int, rng: Rng) -> Scores:
    pages = [_random_code(rng) for _ in range(TRIALS)]
    sounds = []
    for _, (first, second) in pages:
        clean = _placed(synth.tones([(first, 1), (second, 3)], _PAGE_VOLTS), _TRIAL_S, rng)
        sounds.append(synth.in_noise(clean, _PAGE_VOLTS, snr_db, rng))

    def right(found: list[tuple[float, list[float]]]) -> int:
        trials = [(min(int(t // _TRIAL_S), TRIALS - 1), hz) for t, hz in found if len(hz) == 2]
        return len({i for i, hz in trials if np.allclose(hz, pages[i][1], rtol=0.02)})

    whole = np.concatenate(sounds)
    return {
        "sirencard": sum(map(closes_relay, (text for text, _ in pages), sounds)),
        "sirenctl listen": right([(page["t"], page["hz"]) for page in _heard(whole, "page")]),
        "icad-tone-detection": right(rivals.icad_pages(whole)),
    }


def score_dtmf(snr_db: int, rng: Rng) -> Scores:
    scores = {"sirencard": 0, "multimon-ng": 0}
    for _ in range(TRIALS):
        digits = "".join(rng.choice(list(KEYS), 6))
        clean = _placed(synth.dtmf(digits, volts=_DTMF_VOLTS), 4, rng)
        sound = synth.in_noise(clean, _DTMF_VOLTS, snr_db, rng)
        scores["sirencard"] += closes_relay(f"dtmf {digits}", sound)
        scores["multimon-ng"] += rivals.multimon_digits(sound) == digits
    return scores


def main() -> None:
    rivals.require("ffmpeg", "multimon-ng")
    print(__doc__)
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    panels = (
        ("Quick Call pages", score_pages, PAGE_SNRS_DB),
        ("DTMF strings", score_dtmf, DTMF_SNRS_DB),
    )
    for axes, (title, score, snrs) in zip(figure.subplots(1, 2), panels, strict=True):
        for name, curve in table(title, score, snrs).items():
            style = {"sirencard": "C0o-", "sirenctl listen": "C0.:"}.get(name, "C1s--")
            axes.plot(snrs, curve, style, label=name)
        axes.set(title=f"{title} (simulated)", ylabel=f"decoded, of {TRIALS}", ylim=(-3, 103))
        axes.set(xlabel="signal to noise in 300 to 3000 Hz, dB")
        axes.set_xticks(range(snrs[0], snrs[-1] + 1, 2))
        axes.grid(alpha=0.3)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=3, frameon=False)
    figure.savefig(PLOT, dpi=100)
    print("The plot is", PLOT)


if __name__ == "__main__":
    main()
