"""The silent test, and the fault when none of the card's pages is heard for too long."""

from functools import partial

import numpy as np
import pytest

from sirencard.hardware import leds
from sirensim import synth
from tests.stories import at, faults, ok, page, refused, relay, said

TEST = "test.page=filter1/filter3"


def test_the_test_page_is_logged_and_moves_no_relay(make_card):
    card = make_card(TEST)
    page(card, 1, second=3)
    assert relay(card, 10) == []
    assert "test (page): filter1/filter3" in ok(card, "log")


def test_it_neither_ends_a_signal_nor_disarms_the_card(make_card):
    card = make_card(TEST, "arm.page=filter4/filter5", "alert.total=20")
    page(card, 1, 4, 5)
    page(card, 7, second=3)
    page(card, 13)
    page(card, 19, second=3)
    assert relay(card, 40) == at(15.5, 35.5)
    assert len(said(card, "test")) == 2


def skip(card, seconds):
    """That long passes in silence, a minute at a time."""
    for _ in range(seconds // 60):
        card.at(card.now, partial(card.service.log.advance, 59_000))
        card.run(1)


OVERDUE = ["none of the card's pages has been heard for 1 h"]


def test_an_hour_with_no_page_is_a_fault_until_one_comes(make_card):
    card = make_card(TEST, "test.within=1 h")
    card.hold("start", 1, 0.1)  # neither a contact nor a near miss proves the radio path
    page(card, 2, second=5)
    card.run_until(3590)
    assert faults(card) == ["none"]
    card.run_until(3605)
    assert (faults(card), bool(card.leds() & leds.RED)) == (OVERDUE, True)
    card.run_until(page(card, 3610, second=3))
    assert faults(card) == ["none"]


def test_any_page_of_the_card_counts_even_if_it_is_refused(make_card):
    card = make_card("test.within=1 h")
    ok(card, "lockout hold")
    for _ in range(3):
        skip(card, 3000)
        card.run_until(page(card, card.now))
    assert said(card, "fault") == []


@pytest.mark.parametrize(("every_s", "by_s"), [(1200, 5000), (180, 7300), (20, 3700)])
def test_resets_do_not_put_the_fault_off_for_ever(make_card, every_s, by_s):
    card = make_card("test.within=1 h")
    resets = 0
    while OVERDUE[0] not in said(card, "fault"):
        skip(card, every_s)
        card.run(every_s % 60 / 20)
        card.power_off(card.now, 0.1)
        card.run(2.5)
        resets += 1
        assert resets * every_s <= by_s
    assert resets * every_s >= 3600 * (every_s >= 60)
    assert faults(card) == OVERDUE


def test_a_page_is_remembered_through_a_reset(make_card):
    card = make_card(TEST, "test.within=1 h")
    skip(card, 3300)
    card.power_off(page(card, card.now, second=3), 1)
    card.run(8)
    skip(card, 3300)
    assert said(card, "fault") == []


def test_a_month_of_silence_writes_the_flash_four_times_a_day(make_card, monkeypatch):
    card = make_card("test.within=30 days")
    notes = card.service.guard("silence").part.step.__globals__["notes"]
    writes = []
    monkeypatch.setattr(notes, "save", lambda *note: writes.append(note) or True)
    for _ in range(40 * 24):
        card.at(card.now, partial(card.service.log.advance, 3_599_500))
        card.run(0.5)
    assert 115 <= len(writes) <= 130
    assert faults(card) == ["none of the card's pages has been heard for 30 days"]


def test_turning_it_off_forgets_the_silence(make_card):
    card = make_card("test.within=1 h")
    skip(card, 3660)
    ok(card, "set test.within none")
    assert faults(card) == ["none"]
    ok(card, "set test.within 1 h")
    card.run(2)
    assert faults(card) == ["none"]


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("1h", "1 h"),
        ("36 Hours", "36 h"),
        ("1 day", "24 h"),
        ("1,5 days", "36 h"),
        ("1 day 12 h", "36 h"),
        ("8d", "8 days"),
        ("2 weeks", "14 days"),
        ("90 min", "90 min"),
        ("86400", "24 h"),
        ("60 days", "60 days"),
        ("off", "none"),
    ],
)
def test_the_limit_is_taken_as_people_write_it(card, typed, shown):
    assert ok(card, f"set test.within {typed}") == f"test.within = {shown}"


@pytest.mark.parametrize("typed", ["8", "59 min", "61 days", "1 day 12", "1 month", "-2 h", "1:30"])
def test_a_limit_that_is_unclear_or_out_of_range_is_refused(card, typed):
    assert "1 h to 60 days" in refused(card, f"set test.within {typed}")


def test_status_shows_what_was_last_heard_and_sounded(make_card):
    card = make_card("test.page=600/900", "attack.total=1")
    assert "last page: none since boot\nlast signal: none since boot" in ok(card, "status")
    card.play_audio(synth.tones([(600, 1), (900, 3)]), at=1)
    card.hold("button1", 100.5, 0.1)
    card.hold("filter5", 150.5, 0.5)
    card.play_audio(synth.noise(1, 0.1, np.random.default_rng(1)), at=179.8)
    card.run_until(200.5)
    assert (
        "last page: test (600/900), 3 min ago\n"
        "last signal: attack (contact), 100 s ago\n"
        "last tone: 50 s ago\n"
        "last audio: 20 s ago\n"
    ) in ok(card, "status")
