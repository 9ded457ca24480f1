"""A first tone that ran on from another page is a guess, so it needs more proof."""

import pytest

from sirensim import synth
from tests.audio.air import closes, joined
from tests.stories import at, page, relay, said, started

TOO_LONG = "the first ran on, so the second must last 2.6 to 3.4 s"


@pytest.mark.parametrize(
    ("second", "acts"), [(1.5, 0), (2.599, 0), (2.6, 1), (3.4, 1), (3.401, 0), (4, 0), (8, 0)]
)
@pytest.mark.parametrize("other_is_heard", [True, False])
def test_a_start_waits_for_the_end_of_a_second_tone_of_about_3_s(
    card, other_is_heard, second, acts
):
    if other_is_heard:
        card.hold("filter3", 1, 1)
    end = page(card, 2, lengths=(4, second))
    assert relay(card, 18) == (at(end + 0.3) if acts else [])
    assert [why for why in said(card, "ignored") if "filter2" in why] == [
        f"heard filter1 for 4.0 s then filter2 for {float(second)} s; {TOO_LONG}"
    ][acts:]


def test_a_dropout_neither_ends_the_second_tone_nor_spoils_it(card):
    page(card, 1, lengths=(4, 2.7))
    card.hold("filter2", 7.85, 0.3)
    assert relay(card, 10) == at(8.45)


@pytest.mark.parametrize("fade", [0.13, 0.16, 0.25, 0.29])
def test_a_long_tone_that_fades_after_3_s_has_not_ended(card, fade):
    page(card, 1, lengths=(4, 3))
    card.hold("filter2", 8 + fade, 5)
    assert relay(card, 16) == []
    assert "the first ran on" in said(card, "ignored")[0]


@pytest.mark.parametrize("second", [3, 8])
def test_a_cancel_acts_at_once(card, second):
    card.hold("start", 0.5, 0.1)
    page(card, 1, 2, 1, (4, second))
    assert relay(card, 14) == at(0.53, 6.5)


def test_a_start_whose_own_cancel_runs_on_from_it_never_sounds(card):
    page(card, page(card, 1, lengths=(4, 3)), 2, 1)
    assert relay(card, 16) == []


@pytest.mark.parametrize(("pressed", "acts"), [(6, True), (6.6, False), (8.2, False)])
def test_stop_during_the_wait_forbids_the_start(card, pressed, acts):
    page(card, 1, lengths=(4, 3))
    card.hold("stop", pressed, 0.05)
    assert relay(card, 10) == (at(8.3) if acts else [])
    assert acts or "a cancel came after it" in said(card, "ignored")[0]


@pytest.mark.parametrize(("second", "starts"), [(3, ["alert"]), (8, [])])
def test_arming_needs_the_same_proof(make_card, second, starts):
    card = make_card("arm.page=filter3/filter4")
    card.run_until(page(card, page(card, 1, 3, 4, (4, second))))
    assert started(card) == starts


def test_disarming_takes_a_first_tone_that_ran_on_without_proof(make_card):
    card = make_card("arm.page=filter3/filter4", "disarm.page=filter5/filter6")
    card.run_until(page(card, page(card, page(card, 1, 3, 4), 5, 6, (4, 8))))
    assert (len(said(card, "disarm")), started(card)) == (1, [])


def test_a_group_call_after_a_4_s_tone_is_the_group_call(make_card):
    card = make_card("growl.page=filter2")
    card.run_until(page(card, 1, lengths=(4, 8)))
    assert started(card) == ["growl"]


@pytest.mark.parametrize(("second", "acts"), [(1.5, True), (1.9, True), (1.91, False)])
def test_an_owners_own_window_needs_proof_too(make_card, second, acts):
    card = make_card("format=ge", "timing.run_on_min=2.3", "timing.run_on_max=2.7")
    end = page(card, 1, lengths=(2.5, second))
    assert relay(card, 8) == (at(end + 0.3) if acts else [])


def test_an_encoder_whose_first_tone_is_4_s_is_no_guess(make_card):
    card = make_card("timing.first_max=4.4")
    page(card, 1, lengths=(4, 2))
    assert relay(card, 8) == at(6.5)


@pytest.mark.parametrize(
    "sound",
    [
        joined(0.5, synth.tones([(1500, 1), (600.9, 4)]), 0.2, synth.tone(634.5, 8), 1),
        joined(0.5, synth.tones([(hz, 4) for hz in (500, 600, 630, 700)]), 1),
    ],
    ids=["two other stations", "a radio test"],
)
def test_look_alikes_in_the_audio(sound):
    assert closes(sound, "600.9/634.5") is None


def test_a_fault_in_the_wording_of_near_misses_loses_no_page(make_card, swap_module):
    broken = "class NearMisses:\n def __init__(self, *_): pass\n"
    broken += " def explain_pair(self, tone): raise MemoryError\n explain_alone = explain_pair"
    swap_module("paging.near_misses", broken)
    card = make_card()
    page(card, page(card, 1, 3, 4))
    assert relay(card, 12) == at(7.5)
    assert "failed to say why" in said(card, "ignored")[0]
