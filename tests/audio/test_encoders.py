"""DTMF as encoders and hands send it, from the input pin to the relay."""

import shutil

import numpy as np
import pytest

from bench import rivals
from sirencard.audio import HOP, KEYS, RATE_HZ
from sirensim import synth
from tests.audio.air import closes, events, joined, over, play, strings

FAST = (0.04, 0.02)


def sent(*parts):
    return joined(0.3, *parts, 2.3)


def by_hand(digits, seed=1):
    rng = np.random.default_rng(seed)
    return joined(*(synth.dtmf(d, rng.uniform(0.1, 0.3), rng.uniform(0.1, 0.4)) for d in digits))


def silenced(sound, start, seconds):
    sound = sound.copy()
    sound[round(start * RATE_HZ) : round((start + seconds) * RATE_HZ)] = 0
    return sound


def repeating(rng, length=8):
    keys = [KEYS[rng.integers(16)] * int(rng.integers(1, 4)) for _ in range(length)]
    return "".join(keys)[:length]


@pytest.mark.parametrize("late", range(0, HOP, 8))
def test_a_fast_encoders_repeated_keys_are_counted_wherever_they_fall(late):
    assert closes(sent(late / RATE_HZ, synth.dtmf("461####333", *FAST)), "dtmf 461####333")
    assert not closes(sent(late / RATE_HZ, synth.dtmf("46133", *FAST)), "dtmf 4613")


@pytest.mark.parametrize("timing", [FAST, (0.04, 0.04), (0.045, 0.03), (0.1, 0.02)])
def test_any_string_is_read_at_an_encoders_speed(timing):
    rng = np.random.default_rng(1)
    for twist_db, detune in ((-8, 0.985), (0, 1), (8, 1.015)):
        for digits in (KEYS, "5555", repeating(rng), repeating(rng)):
            keys = synth.dtmf(digits, *timing, 0.1, twist_db, detune)
            assert strings(synth.in_noise(sent(keys), 0.1, 20, rng)) == [digits]


@pytest.mark.parametrize("off", [0, 0.005, 0.01, 0.014])
def test_keys_too_close_to_be_counted_never_start_a_shorter_page(off):
    for late in range(0, HOP, 32):
        for digits in ("46133", "44613", "46613"):
            assert not closes(sent(late / RATE_HZ, synth.dtmf(digits, 0.04, off)), "dtmf 4613")


def test_a_repeated_key_that_is_lost_or_hurried_puts_the_count_in_doubt():
    lost = silenced(synth.dtmf("461###33", *FAST), 0.24, 0.04)
    assert not closes(sent(lost), "dtmf 461##33")
    hurried = joined(synth.dtmf("461", 0.06, 0.1), synth.dtmf("33", 0.06, 0.02))
    assert not closes(sent(hurried), "dtmf 4613 or dtmf 46133")


def test_a_wildcard_does_not_stand_for_the_mark_of_doubt():
    hurried = sent(synth.dtmf("461", 0.06, 0.1), synth.dtmf("33", 0.06, 0.02))
    assert strings(hurried) == ["4613+"]
    assert not closes(hurried, "dtmf 4613?")


def test_a_key_lost_under_a_burst_of_noise_does_not_leave_a_shorter_page():
    sound = synth.dtmf("911745", 0.08, 0.08)
    sound[3840:4480] = synth.noise(0.08, 0.4, np.random.default_rng(1))
    assert not closes(sent(sound), "dtmf 91145")


@pytest.mark.parametrize(("on", "lost"), [(0.1, 0.01), (0.1, 0.02), (0.25, 0.02), (0.25, 0.06)])
def test_a_dropout_does_not_double_an_encoders_key(on, lost):
    for key in range(4):
        for part in (0.3, 0.5, 0.7):
            sound = silenced(synth.dtmf("9145", on, on), (2 * key + part) * on - lost / 2, lost)
            assert strings(sent(sound)) == ["9145"]


@pytest.mark.parametrize("lost", [0.005, 0.02, 0.035])
def test_bounce_does_not_double_a_key_pressed_by_hand(lost):
    for first in (0.02, 0.045, 0.07):
        bounced = joined(synth.dtmf("1", first, lost), synth.dtmf("1", 0.2, 0.3))
        assert strings(sent(by_hand("9"), bounced, by_hand("45", 2))) == ["9145"]


@pytest.mark.parametrize("timing", [FAST, (0.1, 0.1)])
def test_keys_are_read_over_any_steady_tone_10_db_down(timing):
    rng = np.random.default_rng(1)
    for hz in (*np.geomspace(300, 3400, 24), 697, 852, 1336, 1350, 2175):
        digits = repeating(rng, 6)
        assert strings(over(sent(synth.dtmf(digits, *timing)), (hz, 0.067))) == [digits], hz
    assert closes(sent(over(synth.dtmf("91145", *timing), (2175, 0.095))), "dtmf 91145")


@pytest.mark.parametrize("timing", [FAST, (0.05, 0.05), (0.1, 0.1), (0.15, 0.15)])
def test_an_encoders_strings_a_second_apart_each_count(timing):
    arm, start = synth.dtmf("91140", *timing), synth.dtmf("91145", *timing)
    first = closes(sent(start, 1, start), "dtmf 91145")
    assert first < 0.3 + len(start) / RATE_HZ + 1
    assert closes(sent(arm, 1, start), "dtmf 91145", "arm.page=dtmf 91140")
    assert not closes(sent(start, 1, start), "dtmf 91145", "arm.page=dtmf 91140")


def test_half_a_second_parts_two_fast_strings():
    for late in range(0, HOP, 16):
        keys = synth.dtmf("911")
        assert strings(sent(late / RATE_HZ, keys, 0.45, keys)) == ["911", "911"]


@pytest.mark.parametrize("on", [0.05, 0.1, 0.25])
@pytest.mark.parametrize("lost", [1, 2])
def test_another_stations_string_that_loses_keys_is_not_cut_into_ours(on, lost):
    ours, rest = synth.dtmf("91145", on, on), synth.dtmf("237", on, on)
    assert not closes(sent(ours, 2 * on * lost, rest), "dtmf 91145")
    assert not closes(sent(rest, 2 * on * lost, ours), "dtmf 91145")


def test_another_stations_string_whose_middle_is_drowned_is_not_cut_into_ours():
    noise = synth.noise(0.8, 0.4, np.random.default_rng(1))
    assert not closes(sent(synth.dtmf("91145"), noise, synth.dtmf("237")), "dtmf 91145")


@pytest.mark.parametrize("seed", range(5))
def test_keying_by_hand_may_hesitate(seed):
    sound = sent(by_hand("911", seed), 1.2, by_hand("452", seed + 9))
    assert not closes(sound, "dtmf 911 or dtmf 452")
    assert closes(sound, "dtmf 911452")


def test_a_hand_that_began_evenly_by_chance_is_still_heard_to_the_end():
    assert closes(sent(synth.dtmf("911", 0.12, 0.12), 1, by_hand("45")), "dtmf 91145")


def test_a_short_burst_gets_the_time_that_its_ctcss_needs():
    burst = over(joined(0.3, synth.dtmf("9114", *FAST)), (100, 0.05))
    assert closes(sent(burst), "dtmf 9114", "ctcss=100")


@pytest.mark.parametrize("key", "147*36")
def test_the_splatter_of_even_keying_is_no_ctcss(key):
    assert not closes(sent(synth.dtmf(key * 8)), "dtmf " + key * 8, "ctcss=179.9")
    assert not closes(sent(synth.dtmf(key * 8)), "dtmf " + key * 8, "ctcss=250.3")


def faults(sound):
    return [e["detail"] for e in events(sound, "dtmf 123") if e["event"] == "fault"]


@pytest.mark.parametrize("limit", [0.1, 1, 2])  # the last is beyond the card's own range
@pytest.mark.parametrize("on", [0.05, 0.25])
def test_clipped_keys_are_called_clipped_and_still_read(limit, on):
    keys = np.clip(synth.dtmf("1646347904", on, on, 1.8 * limit, -6), -limit, limit)
    assert faults(sent(keys)) == ["the audio is clipped: turn it down"]
    assert closes(sent(keys), "dtmf 1646347904")


def test_clean_keys_are_not_called_clipped():
    for twist_db in (-8, 0, 8):
        assert faults(sent(synth.dtmf(KEYS, 0.2, 0.05, 0.7, twist_db))) == []


@pytest.mark.skipif(not shutil.which("multimon-ng"), reason="multimon-ng is not installed")
@pytest.mark.parametrize("timing", [(0.04, 0.04), (0.05, 0.05), (0.1, 0.1)])
def test_multimon_ng_reads_the_same_keys(timing):
    keys = sent(synth.dtmf(KEYS + "461####333", *timing))
    for sound in (keys, over(keys, (2175, 0.067))):
        assert strings(sound) == [rivals.multimon_digits(sound)]


def test_a_first_key_that_is_doubled_with_hardly_a_pause_is_not_taken_for_one(make_card):
    card, rng = make_card("alert.page=dtmf 14C"), np.random.default_rng(1)
    for _ in range(60):
        keys = synth.dtmf("114C", 0.04, rng.uniform(0.012, 0.015))
        play(card, synth.in_noise(joined(rng.uniform(0, 0.016), keys, 1.2), 0.3, 8, rng))
    assert card.edges() == []
