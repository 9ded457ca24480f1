"""DTMF pages, CTCSS, and the health of the input."""

import numpy as np
import pytest

from sirencard.audio import KEYS
from sirencard.settings.codes import CTCSS
from sirenctl.recording import read_recording
from sirensim import synth
from sirensim.loader import load
from tests.audio.air import closes, events, heard, joined, over, page, strings, voice

Detector = load("sirencard.audio.detector").Detector


def keyed(digits, *timing, **options):
    return joined(0.3, synth.dtmf(digits, *timing, **options), 2.2)


@pytest.mark.parametrize("twist_db", [-8, 0, 8])
@pytest.mark.parametrize("volts", [0.02, 1])
def test_every_key_is_read_at_full_speed(twist_db, volts):
    digits = KEYS + "1100##DD"
    for detune in (0.985, 1, 1.015):
        assert strings(keyed(digits, volts=volts, twist_db=twist_db, detune=detune)) == [digits]


def test_keys_far_off_frequency_and_blips_are_not_read():
    assert strings(keyed(KEYS, 0.2, detune=1.035)) == []
    assert strings(keyed(KEYS, 0.015)) == []


def test_strings_are_read_in_noise_as_strong_as_they_are():
    rng = np.random.default_rng(1)
    sent = ["".join(rng.choice(list(KEYS), 6)) for _ in range(40)]
    sound = synth.in_noise(joined(*(keyed(s, volts=0.1) for s in sent)), 0.1, 0, rng)
    assert len(set(sent) - set(strings(sound))) <= 2


def test_keying_by_hand_with_bounce_and_pauses_starts_the_siren():
    nine = joined(synth.dtmf("9", 0.06, 0.015), synth.dtmf("9", 2.5, 1.7))
    sound = joined(nine, synth.dtmf("11", 0.15, 0.3), synth.dtmf("#", 0.8, 2.3))
    assert closes(sound, "dtmf 9?1#") == pytest.approx(len(sound) / 8000 - 0.3, abs=0.1)


@pytest.mark.parametrize("digits", ["5911#", "911#5", "911", "911#" * 9, "0" * 32 + "911#"])
def test_a_string_inside_a_longer_one_is_no_match(digits):
    assert not closes(keyed(digits), "dtmf 911#")


def test_a_string_that_lost_samples_is_no_match_but_the_next_is():
    detector, said = Detector([], 2000, 0), []
    for hop, (ring, start) in enumerate(synth.hops([keyed("911#"), keyed("911#")])):
        if hop == 30:
            detector.skip()
        detector.hear(ring, start)
        said += [detector.digits] if detector.digits else []
    assert said == ["911#+", "911#"]


def test_speech_gives_no_digits():
    assert strings(voice(60, np.random.default_rng(1))) == []


def test_a_page_needs_its_ctcss():
    sound = page(1153.4, 1285.8)
    assert closes(over(sound, (123.0, 0.04), (60, 0.1), (120, 0.02)), "1153.4/1285.8", "ctcss=123")
    for wrong in ([(60, 0.1), (120, 0.1)], [(118.8, 0.04)], [(127.3, 0.04)], [(186.2, 0.04)]):
        assert not closes(over(sound, *wrong), "1153.4/1285.8", "ctcss=123")


@pytest.mark.parametrize("volts", [0.05, 1])
@pytest.mark.parametrize("i", [0, 12, 28, 35, 49])
def test_ctcss_40_db_under_the_page_is_found_and_its_neighbours_refused(i, volts):
    sound = over(page(600, 634, (volts, volts)), (CTCSS[i] / 10, volts / 100))
    for dhz in CTCSS[max(0, i - 1) : i + 2]:
        assert bool(closes(sound, "600/634", f"ctcss={dhz / 10}")) == (dhz == CTCSS[i])


def test_a_real_start_and_cancel_are_taken_with_their_faint_ctcss(recordings):
    sound = np.concatenate(list(read_recording(recordings / "three-stacked-pages.wav")))
    logged = events(sound, "600/634", "cancel.page=634/600", "ctcss=186.2")
    assert [e["on"] for e in logged if e["event"] == "relay"] == [True, False]


def test_the_ctcss_may_stop_with_a_page_that_acts_only_at_its_end():
    sent = over(joined(0.5, synth.tones([(1500, 1), (600.9, 4), (634.5, 3)])), (186.2, 0.03))
    assert closes(joined(sent, 1), "600.9/634.5", "ctcss=186.2") == pytest.approx(8.9, abs=0.05)


def test_a_paging_tone_does_not_pass_for_ctcss():
    assert not closes(page(1153.4, 877.0, (1, 1)), "1153.4/877", "ctcss=123")


def test_ctcss_from_an_earlier_transmission_does_not_count():
    earlier = over(synth.silence(2), (100, 0.05))
    assert not closes(joined(earlier, page(600, 900)), "600/900", "ctcss=100")
    assert not closes(joined(earlier, 0.5, keyed("911#")), "dtmf 911#", "ctcss=100")


def test_digits_count_although_their_ctcss_ends_with_them():
    for lead in np.arange(0, 0.128, 0.016):
        burst = over(joined(0.2, synth.dtmf("911#")), (100, 0.05))
        assert closes(joined(lead, burst, 2.3), "dtmf 911#", "ctcss=100")


def test_every_ctcss_is_named_and_its_neighbours_refused():
    for i, dhz in enumerate(CTCSS):
        sound = over(synth.tone(1000, 1.6, 0.03), (dhz / 10, 0.005))
        assert [report["hz"] for report in heard(sound, "ctcss")] == [dhz / 10]
        detectors = {wanted: Detector([], 0, wanted) for wanted in CTCSS[max(0, i - 1) : i + 2]}
        for ring, start in synth.hops([sound]):
            for detector in detectors.values():
                detector.hear(ring, start)
        assert [wanted for wanted, detector in detectors.items() if detector.ctcss] == [dhz]


@pytest.mark.parametrize(
    ("sound", "health", "mv"),
    [
        (synth.silence(2), "ok", 0),
        (synth.tone(1000, 2, 0.02), "ok", 20),
        (synth.tone(1000, 2, 1), "ok", 1000),
        (synth.tone(1000, 2, 1.3), "clipped", 1220),
        (synth.silence(2) - 2, "dead", 0),
        (synth.silence(2) + 2, "dead", 0),
    ],
)
def test_the_inputs_health_and_level(sound, health, mv):
    detector = Detector([], 0, 0)
    for ring, start in synth.hops([sound]):
        detector.hear(ring, start)
    assert (detector.health, detector.level_mv) == (health, pytest.approx(mv, rel=0.03))


def test_clipping_shows_in_status_and_clears(make_card):
    card = make_card("alert.page=qc2 265")
    card.play_audio(synth.tone(1000, 1, 2))
    card.run(2)
    assert "clipped" in " ".join(card.command("status"))
    card.run(12)
    assert "clipped" not in " ".join(card.command("status"))
