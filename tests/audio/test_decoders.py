"""Decoders come and go with the settings, fail alone, and lose no page to a `set`."""

import pytest

from sirencard.settings import Settings
from sirensim import synth
from tests.audio.air import joined, over, page
from tests.stories import ok, started

ALL = ("alert.page=600/900", "fire.page=dtmf 911#", "ctcss=100", "alert.total=2")
TONES = over(page(600, 900), (100, 0.04))
KEYS = over(joined(0.7, synth.dtmf("911#", 0.2, 0.2)), (100, 0.04))


def bank(card):
    return card.service.guard("audio").part.pager.bank


def loaded(card):
    modules = bank(card).hear.__globals__["heap"].sys.modules
    return {
        name for name in ("finder", "keypad", "subtone") if "sirencard.audio." + name in modules
    }


def fail(error):
    def raises(*_):
        raise error

    return raises


def test_a_decoders_code_is_there_only_while_a_page_or_listen_needs_it(make_card):
    card = make_card("alert.page=dtmf 911#")
    card.run(1)
    assert loaded(card) == {"keypad"}
    card.send(b"listen\r")
    card.run(1)
    assert loaded(card) == {"finder", "keypad", "subtone"}
    card.send(b"\r")
    card.run(1)
    assert loaded(card) == {"keypad"}
    ok(card, "set ctcss 100")
    assert loaded(card) == {"keypad", "subtone"}


@pytest.mark.parametrize("error", [ValueError("planted"), MemoryError()])
@pytest.mark.parametrize(
    ("name", "title", "sound", "starts"),
    [
        ("dtmf", "DTMF", TONES, ["alert"]),
        ("tones", "tone", KEYS, ["fire"]),
        ("ctcss", "CTCSS", TONES, []),  # a page that needs its CTCSS cannot do without
    ],
)
def test_a_decoder_that_fails_is_shown_and_the_others_go_on(
    make_card, error, name, title, sound, starts
):
    card = make_card(*ALL)
    card.run(1)
    for tenth in range(60):  # each time that it comes back
        card.at(
            1 + tenth / 10,
            lambda: (
                name in bank(card).decoders
                and setattr(bank(card).decoders[name], "hear", fail(error))
            ),
        )
    card.play_audio(sound, 1.2)
    card.run_until(7)
    assert started(card) == starts
    assert f"the {title} decoder has failed" in ok(card, "status")
    card.run(80)
    assert "has failed" not in ok(card, "status")
    ok(card, "stop")
    card.play_audio(joined(TONES, 1, KEYS))
    card.run(11)
    assert started(card) == [*starts, "alert", "fire"]


def test_a_failure_in_mid_signal_leaves_the_relay_closed(make_card):
    card = make_card(*ALL[:3])
    card.hold("start", 1, 0.1)
    card.run(2)
    for decoder in bank(card).decoders.values():
        decoder.hear = fail(ValueError("planted"))
    card.run(5)
    assert "decoder has failed" in ok(card, "status")
    assert [on for _, on in card.edges()] == [True]


@pytest.mark.parametrize("moment", [0.9, 1.4, 2.2])
@pytest.mark.parametrize(("sound", "function"), [(TONES, "alert"), (KEYS, "fire")])
@pytest.mark.parametrize(
    "change",
    [
        "attack.page 400/500",
        "attack.page 597/1200",
        "attack.page dtmf 123",
        "dtmf.gap 1.5",
        "audio.tolerance 1.5",
    ],
)
def test_a_set_loses_no_page_that_is_arriving(make_card, change, sound, function, moment):
    card = make_card(*ALL)
    card.play_audio(sound, 1)
    card.run_until(1 + moment)
    ok(card, "set " + change)
    card.run_until(7)
    assert started(card) == [function]


def test_a_tone_heard_for_a_page_that_is_gone_does_not_count_for_the_new_one(make_card):
    card = make_card("alert.page=600/900")
    card.play_audio(page(600, 900), 1)
    card.run_until(2.8)
    ok(card, "set alert.page 700/900")
    card.run_until(7)
    assert started(card) == []


def test_listen_loses_no_page_as_it_begins_or_ends(make_card):
    card = make_card(*ALL)
    card.play_audio(joined(TONES, KEYS), 1)
    for moment, typed in ((2, b"listen\r"), (3, b"\r"), (6.7, b"listen\r"), (7.3, b"\r")):
        card.send(typed, moment)
    card.run_until(12)
    assert started(card) == ["alert", "fire"]


def test_settings_that_do_not_fit_leave_the_old_ones_in_force(make_card, swap_module):
    card = make_card("fire.page=dtmf 911#")
    card.run(1)
    swap_module("audio.finder", "raise MemoryError")
    changes = [("fire.page", "dtmf 123"), ("ctcss", "123"), ("alert.page", "600/900")]
    with pytest.raises(MemoryError):
        bank(card).configure(Settings().changed(changes))
    assert loaded(card) == {"keypad"}
    card.play_audio(KEYS)
    card.run(5)
    assert started(card) == ["fire"]
    assert "has failed" not in ok(card, "status")
