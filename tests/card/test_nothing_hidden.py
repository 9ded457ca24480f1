"""Whatever would refuse a start, or has ended a signal, can be seen."""

import pytest

from sirencard.hardware import leds
from sirensim.flash import Flash
from tests.stories import abandon_a_selftest, at, blinks, ok, page, relay, said


@pytest.mark.parametrize(
    ("cause", "words"),
    [
        (abandon_a_selftest, "a self-test was abandoned: start contacts are off for"),
        (lambda card: card.hold("cancel_b", 0, 30), "cancel_b is held"),
        (lambda card: ok(card, "lockout"), "the card is locked out"),
    ],
)
def test_what_blocks_a_start_shows_in_status_and_on_the_leds(card, cause, words):
    cause(card)
    card.run(0.2)
    assert "blocked: " + words in ok(card, "status")
    assert blinks(card, leds.RED)[0] == blinks(card, leds.GREEN)[0] == 4
    card.hold("start", card.now, 0.1)
    assert relay(card, card.now + 30) == []
    ok(card, "lockout off")
    assert "blocked: no\n" in ok(card, "status")
    assert blinks(card, leds.RED)[0] == 0


def test_a_card_that_waits_to_be_armed_blinks_twice(make_card):
    card = make_card("arm.page=filter3/filter4")
    assert "blocked: the card is not armed" in ok(card, "status")
    assert blinks(card, leds.GREEN)[0] == 4
    card.run_until(page(card, card.now, 3, 4))
    assert "blocked: no\n" in ok(card, "status")
    assert blinks(card, leds.GREEN)[0] == 2


def test_a_held_lockout_outlasts_time_and_power_cuts_until_it_is_released(card):
    assert "until you type lockout off" in ok(card, "lockout hold")
    card.at(1, lambda: card.service.controller.advance(1_000_000_000))
    card.power_off(2, 1)
    card.hold("start", 6, 0.1)
    page(card, 7)
    assert relay(card, 12) == []
    assert "lockout: until released" in ok(card, "status")
    ok(card, "lockout off")
    card.power_off(13, 1)
    card.hold("start", 17, 0.1)
    assert relay(card, 18) == at(17.03)


def test_a_held_lockout_outlasts_a_damaged_journal(card, make_card):
    ok(card, "lockout hold")
    for moment in range(1, 8):
        card.hold("start", moment, 0.1)
        card.hold("button1", moment + 0.5, 0.1)
    card.run_until(10)
    flash = Flash(bytes(card.flash.buffer))
    flash.write_file("/log.now", b"junk")
    assert "lockout: until released" in ok(make_card(flash=flash), "status")


def test_a_lockout_that_cannot_be_stored_says_so(card):
    card.flash.broken = True
    assert "could not be stored" in ok(card, "lockout hold")


@pytest.mark.parametrize(
    ("end", "cause"),
    [
        (lambda card: card.power_off(9, 1), "a power cut"),
        (lambda card: card.stall(9, 100), "a reset"),
        (lambda card: card.crash(9, ValueError()), "a reset"),
    ],
)
def test_a_signal_that_was_cut_short_is_logged_once_at_the_next_boot(card, end, cause):
    card.hold("button1", 1, 0.1)
    end(card)
    card.power_off(20, 1)
    card.run_until(25)
    assert ok(card, "log").count("end attack (boot): cut short by " + cause) == 1
    assert len(said(card, "end")) == 1


@pytest.mark.parametrize("chattered", [False, True], ids=["", "with no allowance left"])
def test_a_signal_that_was_over_before_a_cut_is_not_logged_as_cut_short(make_card, chattered):
    card = make_card("alert.total=5")
    for number in range(400 if chattered else 0):
        card.hold(("stop", "cancel_a")[number % 2], 1 + number / 2, 0.1)
    card.hold("start", 210, 0.1)
    card.power_off(217, 1)
    card.run_until(221)
    assert said(card, "end") == ["after 5 s"]
