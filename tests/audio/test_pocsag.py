"""A pager message sounds the siren only if it is whole, and is the card's own."""

import json
import random

import numpy as np
import pytest

from sirensim import digital, synth
from sirensim.digital import POCSAG_IDLE, POCSAG_SYNC, pocsag_sound, pocsag_word, pocsag_words
from tests.audio.air import closes, filtered, heard, joined, play
from tests.stories import ok, said, screen, started

ADDRESS = 1234567  # in frame 7, so that its message runs on past a sync word
PAGE = f"pocsag {ADDRESS} [30001] or pocsag {ADDRESS} Siren ?n"
OWN = ("alert.page=" + PAGE, "alert.total=0.5")


def sounds(sound, page=PAGE, *settings):
    return closes(joined(0.3, sound, 0.5), page, *settings) is not None


@pytest.mark.parametrize("baud", [512, 1200, 2400])
@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize("message", ["[30001]", "siren ON"])
def test_any_rate_polarity_and_kind_with_nothing_to_choose(baud, polarity, message):
    assert sounds(polarity * digital.pocsag(ADDRESS, message, baud, clock=1 + polarity / 100))


@pytest.mark.parametrize(
    ("address", "message", "expected"),
    [
        (ADDRESS, "SIREN  IN\r\n\x04\x04", True),
        (ADDRESS, "[30002]", False),
        (ADDRESS, "[30001]1", False),
        (ADDRESS, "[30001]   5", False),
        (ADDRESS, "[3000", False),
        (ADDRESS, "Siren on test", False),
        (ADDRESS, "No siren on", False),
        (ADDRESS, "", False),
        (ADDRESS - 1, "[30001]", False),  # the same word, in another frame
        (ADDRESS + 8, "[30001]", False),
    ],
)
def test_it_takes_the_address_and_the_whole_message(address, message, expected):
    assert sounds(digital.pocsag(address, message, 1200)) == expected


def test_among_other_traffic_whose_text_is_never_logged(make_card):
    card = make_card(*OWN)
    calls = [(9, "secret one"), (ADDRESS, "secret two"), (ADDRESS, "[30001]"), (10, "5550100")]
    play(card, pocsag_sound(pocsag_words(calls), 1200))
    assert said(card, "start") == [f"pocsag {ADDRESS} [30001]"]
    assert "not a page of this card" in said(card, "ignored")[0]
    assert not any(word in ok(card, "log all").lower() for word in ("secret", "5550100"))


@pytest.mark.parametrize(("wrong_bits", "expected"), [(0x10100, True), (0x1010100, False)])
def test_two_wrong_bits_in_a_word_are_put_right_and_three_are_not(wrong_bits, expected):
    words = pocsag_words([(ADDRESS, "[30001]")])
    damaged = [word if word == POCSAG_SYNC else word ^ wrong_bits for word in words]
    assert sounds(pocsag_sound(damaged, 1200)) == expected


@pytest.mark.parametrize("after", [0.0, 0.2, -0.2, "noise", "preamble"])
def test_a_longer_message_that_is_cut_short_is_not_the_page(after):
    words = pocsag_words([(8, "1234567890")])[:3]
    follows = {
        "noise": synth.noise(1, 0.3, np.random.default_rng(1)),
        "preamble": digital.pocsag(9, "1", 1200),
    }.get(after)
    sound = joined(pocsag_sound(words, 1200), np.full(8000, after) if follows is None else follows)
    assert not sounds(sound, "pocsag 8 12345")


def test_a_sender_may_stop_at_the_end_of_a_batch_if_the_message_is_padded():
    for message, expected in (("911", True), ("91100", False)):
        words = pocsag_words([(ADDRESS, message)])[:17]
        assert sounds(pocsag_sound(words, 1200), f"pocsag {ADDRESS} {message}") == expected


def test_words_with_no_sync_before_them_do_nothing():
    words = pocsag_words([(8, "911")])
    assert not sounds(pocsag_sound([POCSAG_IDLE, *words[1:]], 1200), "pocsag 8 911")


@pytest.mark.parametrize("baud", [512, 1200, 2400])
@pytest.mark.parametrize(
    "receiver",
    [
        lambda sound: filtered(sound, de_emphasis=True),
        lambda sound: filtered(sound, 20, de_emphasis=True),
        lambda sound: filtered(sound, 300),
        lambda sound: sound / 10 + 0.5,
        lambda sound: sound * 20,
        lambda sound: sound[int(len(sound) * 0.3) :],  # most of the preamble is lost
    ],
)
def test_what_a_real_receiver_does_to_it(baud, receiver):
    assert sounds(receiver(digital.pocsag(ADDRESS, "[30001]", baud)))


def test_in_noise_it_hears_its_page_and_never_the_next_one(make_card):
    card, rng = make_card(*OWN), np.random.default_rng(1)
    for snr_db in range(-6, 4):
        play(card, synth.in_noise(digital.pocsag(ADDRESS, "[30003]", 512, 0.1), 0.1, snr_db, rng))
    assert started(card) == []
    for baud, snr_db in ((512, -2), (1200, 1)):
        sound = digital.pocsag(ADDRESS, "[30001]", baud, 0.1)
        play(card, synth.in_noise(sound, 0.1, snr_db, rng))
    assert started(card) == ["alert"] * 2


@pytest.mark.parametrize(("baud", "tones"), [(512, "767.4/368.5 or 767.4/336"), (1200, "339.6")])
def test_an_idle_transmitter_is_no_page_of_tones(baud, tones):
    batches = ([POCSAG_SYNC] + [POCSAG_IDLE] * 16) * (baud // 60)
    assert not sounds(pocsag_sound(batches, baud), tones)


def test_a_pager_message_needs_no_dcs_since_none_can_come_with_it():
    assert sounds(digital.pocsag(ADDRESS, "[30001]"), PAGE, "dcs=023")


@pytest.mark.parametrize("baud", [512, 1200, 2400])
def test_listen_shows_each_message_and_takes_nothing_for_a_tone(baud):
    calls = [(9, "Fire at 12 Elm St."), (ADDRESS, "[30001]"), (10, "555-0100"), (11, "")]
    sound = joined(1, pocsag_sound(pocsag_words(calls), baud), 3)
    reports = heard(sound, "pocsag", "page", "tone", "dtmf", "unsupported", "ctcss", "dcs")
    assert [(r.get("address"), r.get("message")) for r in reports] == calls


def test_listen_says_when_the_audio_has_lost_its_low_notes():
    sound = joined(digital.pocsag(9, "911"), 0.5)
    assert [heard(filtered(sound, hz), "pocsag")[0]["filtered"] for hz in (1, 100)] == [False, True]


def test_any_words_at_all_are_shown_as_plain_text_and_sound_nothing(make_card):
    rng = random.Random(1)
    words = []
    for _ in range(40):
        batch = [pocsag_word(rng.getrandbits(20) | (rng.random() < 0.9) << 20) for _ in range(16)]
        words += [POCSAG_SYNC, *batch]
    calls = [(9, "\x1b[2J\x07=1+1\r\nok\r\nstart alert"), (ADDRESS, "x" * 400)]
    sound = pocsag_sound(words + pocsag_words(calls), 2400)
    card = make_card(*OWN)
    card.send(b"listen\r")
    play(card, 1, sound)
    lines = screen(card)
    assert len(lines) > 40
    assert all(line.isascii() and line.isprintable() and line != "ok" for line in lines)
    assert started(card) == said(card, "fault") == []
    assert json.loads(json.dumps(heard(sound, "pocsag")))[-2]["message"].startswith("[2J?=1+1")


def test_a_recording_off_the_air(sirenctl, recordings):
    path = recordings / "pocsag-512.flac"
    report, _ = sirenctl("listen", path, "--json").events
    assert (report["address"], report["message"]) == (273040, "512 B SIDE ZZZZZZ")
    assert sirenctl("sim", path, "--set", *report["settings"], "--json").edges
