"""Revision B checks itself: each failure is found, and a healthy card is left in peace."""

from itertools import pairwise

import pytest

from sirencard.hardware import leds, pins
from sirensim import synth
from sirensim.card import Card
from tests.stories import at, faults_now, ok, page, refused, relay, said, times

SWITCHES = [(output, gpio) for output in pins.ARMS for gpio in (output, pins.ARMS[output])]
NO_PAGES = ("alert.page=none", "cancel.page=none")


def first(card, event):
    return next(e["t"] for e in card.events if e["event"] == event)


def moved(card):
    return [e for e in card.events if e["event"] in ("relay", "pulse")]


def restart(card, moment=0.0):
    """The main loop is back 1.4 s later."""
    card.power_off(moment, 0.1)


def pin_history(card):
    history, write = [], card.board.write

    def note(gpio, high):
        if card.board.pins[gpio] != high:
            history.append((card.now, gpio, high))
        write(gpio, high)

    card.board.write = note
    return history


@pytest.fixture(scope="module")
def moments():
    """When the proof after a restart at 0 tests the inputs, and when it ends."""
    with Card() as card:
        history = pin_history(card)
        restart(card)
        card.run_until(6)
    inputs = next(t for t, gpio, high in history if gpio == pins.PULSE and high)
    return inputs, max(t for t, gpio, _ in history if gpio == pins.ARM2)


# A healthy card


@pytest.mark.parametrize("active_low", [False, True])
@pytest.mark.parametrize(
    "settings",
    [
        (),
        ("alert.relay=both", "alert.on=0.1", "alert.off=0.1"),
        ("slot=decoder",),
        ("slot=decoder", "decoder.pulse_on=cancel", "alert.page=none"),
        ("invert=start stop button2 filter2",),
    ],
)
def test_a_healthy_card_has_no_fault(make_card, settings, active_low):
    card = make_card("alert.total=8", *settings)
    card.board.active_low = active_low
    restart(card)
    card.run_until(5)
    assert (moved(card), "proof: passed" in ok(card, "status")) == ([], True)
    page(card, 6)
    page(card, 20, 2, 1)
    card.run_until(30)
    assert len(moved(card)) >= 2
    assert "have passed" in ok(card, "prove")
    assert said(card, "fault") == []


@pytest.mark.parametrize("settings", [NO_PAGES, ("slot=decoder",)])
def test_a_card_that_needs_no_tap_does_not_miss_one(make_card, settings):
    card = make_card(*settings)
    card.board.taps = 0
    card.run_until(10)
    assert said(card, "fault") == []
    ok(card, "set alert.page 600/900")
    card.run(3)
    assert "the ribbon is unplugged" in faults_now(card)[0]


def test_in_a_decoder_slot_the_other_pins_may_do_as_they_like(make_card):
    card = make_card("slot=decoder")
    history = pin_history(card)
    card.hold("start", 0, 100)
    card.hold("cancel_c", 8, 2)  # another card's pulse
    card.board.misread = {"out1": 80, "mid1": 33, "contacts": 5}
    restart(card)
    card.run_until(20)
    assert (said(card, "fault"), "proof: passed" in ok(card, "status")) == ([], True)
    assert not [gpio for _, gpio, _ in history if gpio in (pins.RELAY1, pins.RELAY2)]


@pytest.mark.parametrize("slot", ["timer", "decoder"])
def test_the_proof_never_closes_a_switch_while_its_fellow_could_still_conduct(make_card, slot):
    card = make_card(f"slot={slot}")
    history = pin_history(card)
    restart(card)
    card.run_until(6)
    for output, arm in pins.ARMS.items():
        steps = [step for step in history if step[1] in (output, arm)]
        if slot == "decoder":  # its last step raises both, with the interlock seen to be open
            steps = [step for step in steps if step[0] < 2.5]
        assert not steps if (slot, arm) == ("decoder", pins.ARM2) else len(steps) >= 2
        for (before, one, high), (after, other, _) in pairwise(steps):
            assert one == other or (not high and after - before >= 0.015)


def test_the_proof_runs_twice_a_day_and_after_a_test_page(make_card):
    card = make_card("test.page=filter3/filter4")
    card.run(2)
    card.fail("inputs_dead", 3, 20)
    card.at(4, lambda: card.service.log.advance(12 * 3_600_000))
    card.run_until(8)
    assert faults_now(card) == ["there are dead inputs: all of them"]
    card.run_until(75)
    assert faults_now(card) == []
    card.fail("interlock_stuck", 75, 100)
    card.run_until(page(card, 76, 3, 4) + 10)
    assert faults_now(card) == ["the interlock does not open when the heartbeat stops"]


# Whatever comes in the middle of the proof


def test_a_start_at_any_moment_of_the_proof_is_on_time(make_card, moments):
    inputs, end = moments
    starts = [1.6 + 0.021 * n for n in range(16)] + [inputs + 0.002 * n for n in range(-2, 11)]
    for start in [*starts, 2.5, *(end - 0.12 + 0.008 * n for n in range(17))]:
        card = make_card("alert.total=1")
        restart(card)
        card.hold("start", start, 0.032)
        assert relay(card, 8) == at(start + 0.031, start + 1.031, within=0.002), start
        assert (card.edges(2), said(card, "fault")) == ([], [])
        assert "proof: passed" in ok(card, "status")


@pytest.mark.parametrize("offset_ms", range(-28, 21, 3))
def test_the_input_test_makes_no_start_of_a_glitch(card, moments, offset_ms):
    restart(card)
    card.hold("start", moments[0] + offset_ms / 1000, 0.028)
    assert relay(card, 4) == []


@pytest.mark.parametrize("offset_ms", range(-1, 20, 3))
def test_the_input_test_loses_no_stop_and_no_page(card, moments, offset_ms):
    moment = round(moments[0], 3) + offset_ms / 1000
    restart(card)
    card.hold("stop", moment, 0.031)
    page(card, moment)
    assert relay(card, 6) == at(moment + 2.5)
    assert said(card, "cancel") == ["stop"]


def test_the_input_test_shows_nothing_on_the_lines(card):
    card.run(1)
    seen, set_levels = [], card.service.controller.set_levels
    card.service.controller.set_levels = lambda levels: (seen.append(levels), set_levels(levels))
    ok(card, "prove")
    assert seen == []
    card.hold("filter3", card.now, 0.1)
    card.run(1)
    assert len(seen) == 2  # so it would have shown


def test_a_page_in_the_audio_is_not_delayed(make_card, moments):
    delays = []
    for board in ("A", "B"):
        card = make_card("alert.page=600/900", "format=motorola-fast", board=board)
        restart(card)
        card.play_audio(synth.tones([(600, 0.4), (900, 0.8)]), at=moments[1] - 1.1)
        delays += relay(card, 6)
    assert delays[1] == pytest.approx(delays[0], abs=0.017)


@pytest.mark.parametrize("mishap", ["stall", "exception", "power cut", "dip"])
def test_a_mishap_in_the_proof_moves_nothing_and_costs_no_start(make_card, moments, mishap):
    inputs, end = moments
    for moment in (inputs - 0.1, inputs - 0.04, inputs + 0.005, inputs + 0.013, 2.6, end - 0.03):
        card = make_card("alert.total=1")
        restart(card)
        if mishap == "stall":
            card.stall(moment, 0.4)
        elif mishap == "exception":
            card.crash(moment, ValueError("planted"))
        elif mishap == "dip":
            card.fail("supply_off", moment, 0.2)
        else:
            restart(card, moment)
        card.hold("start", moment + 2, 0.1)
        assert relay(card, 12) == at(moment + 2.03, moment + 3.03), moment
        assert [fault for fault in said(card, "fault") if "planted" not in fault] == []
        assert "proof: passed" in ok(card, "status")


@pytest.mark.parametrize("closes", [True, False])
def test_the_core_takes_the_pins_back_from_a_part_that_died_in_mid_proof(card, moments, closes):
    def fail(*_):
        raise ValueError("planted")

    def kill():
        part = card.service.guard("sensing").part
        part.step = fail
        part.close = part.close if closes else fail

    restart(card)
    card.at(moments[1] - 0.03, kill)
    card.hold("start", moments[1] + 0.02, 0.1)
    assert relay(card, 5) == at(moments[1] + 0.05, within=0.012)
    assert "the checking of the board has failed" in faults_now(card)[0]


# Failures


@pytest.mark.parametrize("shorted", [True, False])
@pytest.mark.parametrize(("output", "gpio"), SWITCHES)
def test_each_failed_switch_is_found_with_no_pulse_on_its_output(make_card, output, gpio, shorted):
    card = make_card("slot=decoder" if output == pins.PULSE else "slot=timer")
    card.at(1, lambda: card.board.break_switch(output, gpio, shorted))
    card.run_until(6)
    assert bool(faults_now(card)) == shorted  # a short needs no proof to show
    name = {pins.RELAY1: "relay 1", pins.RELAY2: "relay 2", pins.PULSE: "the pulse"}[output]
    assert f"a switch of {name} {'is shorted' if shorted else 'does not'}" in refused(card, "prove")
    card.run(130)
    assert (moved(card), len(said(card, "fault"))) == ([], 1)


def test_in_a_decoder_slot_the_proof_leaves_relay_2_alone(make_card):
    card = make_card("slot=decoder")
    card.at(2, lambda: card.board.break_switch(pins.RELAY2, pins.RELAY2, True))
    card.run_until(3)
    ok(card, "prove")
    assert moved(card) == []


def test_with_one_switch_shorted_the_other_still_starts_and_stops_the_siren(card):
    card.fail("switch_shorted", 0, 100)
    card.hold("start", 5, 0.1)
    card.hold("stop", 8, 0.1)
    assert relay(card, 10) == at(5.03, 8.03)


def test_a_short_that_a_faulty_read_back_hides_moves_the_output_only_once(card):
    count = card.board.count
    card.board.count = lambda name: (
        18 if name == "mid1" and not card.board.pins[pins.ARM1] else count(name)
    )
    card.fail("switch_shorted", 1, 1000)
    card.run_until(2)
    assert "the output moved" in refused(card, "prove")
    on, off = relay(card, 200)
    assert off - on < 0.05


@pytest.mark.parametrize("active_low", [False, True])
@pytest.mark.parametrize("moment", [5, 5.13, 5.26, 5.39])
def test_an_output_that_is_on_unasked_is_a_fault_within_a_second(card, moment, active_low):
    card.board.active_low = active_low
    restart(card)
    card.fail("output_stuck", moment, 5)
    card.run_until(moment + 1)
    assert faults_now(card) == ["the output of relay 1 is on unasked"]
    card.run_until(moment + 6)
    assert faults_now(card) == []


@pytest.mark.parametrize("total", [2.0, 2.1, 2.2, 2.3, 2.4, 2.5])
def test_a_stuck_output_is_a_fault_within_a_second_as_a_signal_ends_in_its_off_time(
    make_card, total
):
    card = make_card("alert.on=1", "alert.off=5", f"alert.total={total}")
    card.hold("start", 5, 0.1)
    moment = 5 + total - 0.35
    card.fail("output_stuck", moment, 5)
    card.run_until(moment + 1)
    assert faults_now(card) == ["the output of relay 1 is on unasked"]


def test_an_output_that_was_on_before_the_card_started_is_found(card):
    card.fail("output_stuck", 0, 100)
    restart(card)
    card.run_until(4)
    assert faults_now(card) == ["the output of relay 1 is on unasked"]


@pytest.mark.parametrize("slot", ["timer", "decoder"])
def test_an_output_that_is_off_when_asked_is_a_fault_until_it_is_seen_to_work(make_card, slot):
    card = make_card("alert.total=3", f"slot={slot}")
    card.fail("output_dead", 0, 10)
    page(card, 1)
    card.run_until(20)
    assert "is off when asked" in faults_now(card)[0]
    assert first(card, "fault") - first(card, "start") < 1
    card.run_until(page(card, 21))
    assert faults_now(card) == []


def test_if_both_pins_stick_high_the_card_opens_the_interlock(make_card):
    card = make_card("alert.total=2")
    write, stuck = card.board.write, (pins.RELAY1, pins.ARM1)

    def stick():
        card.board.write = lambda gpio, high: write(gpio, high or gpio in stuck)
        for gpio in stuck:
            write(gpio, True)

    card.at(2, stick)
    card.hold("filter3", 6, 1)
    card.hold("start", 10, 0.1)
    on, off, asked, ended = relay(card, 100)
    assert (off - on < 2.5, asked, ended < 13.5) == (True, pytest.approx(10.05, abs=0.01), True)
    assert "the interlock is held open" in " ".join(faults_now(card))


@pytest.mark.parametrize("invert", ["none", "start stop"])
def test_a_200_ms_dip_is_ridden_through(make_card, invert):
    card = make_card("alert.total=10", f"invert={invert}")
    card.hold("start", 1, 0.1)
    for n in range(8):
        card.fail("supply_off", 2 + 1.013 * n, 0.2)
    card.fail("supply_off", 15, 0.2)
    assert relay(card, 20) == at(1.03, 11.03)
    assert said(card, "fault") == []


def test_losing_the_12_v_ends_the_signal_and_nothing_resumes(card):
    card.hold("start", 1, 0.1)
    card.fail("supply_off", 3, 10)
    card.run_until(5)
    assert (faults_now(card), "blocked: the 12 V is off" in ok(card, "status")) == (
        ["the 12 V is off"],
        True,
    )
    assert "the 12 V is off" in refused(card, "start alert")
    card.hold("start", 20, 0.1)
    on, off, again = relay(card, 22)
    assert ([on, again], 3.25 < off < 3.45) == (at(1.03, 20.03), True)
    assert faults_now(card) == []


@pytest.mark.parametrize("stalled", [False, True])
@pytest.mark.parametrize("seconds", [0.04, 0.2, 0.35, 3, 8])
def test_a_held_start_does_not_close_afresh_when_the_12_v_returns(make_card, seconds, stalled):
    card = make_card("alert.total=1")
    card.hold("start", 1, 30)
    card.fail("supply_off", 5, seconds)
    if stalled:
        card.stall(4.95, 0.4)
    assert relay(card, 20) == at(1.03, 2.03)


@pytest.mark.parametrize(
    ("invert", "start_held", "edges"),
    [("start", 0, ()), ("stop", 0.1, (1.03, 11.03)), ("none", 30, (1.03, 11.03))],
)
@pytest.mark.parametrize("dip", [5, 15])
def test_a_dip_that_ends_in_a_flash_erase_moves_nothing(make_card, dip, invert, start_held, edges):
    card = make_card("alert.total=10", f"invert={invert}")
    if start_held:
        card.hold("start", 1, start_held)
    card.fail("supply_off", dip, 0.2)
    card.stall(dip + 0.1, 0.2)
    assert relay(card, 20) == at(*edges)


def test_an_inverted_stop_that_opened_in_a_dip_acts_when_the_12_v_returns(make_card):
    card = make_card("invert=stop")
    card.hold("start", 1, 0.1)
    card.fail("supply_off", 5, 0.2)
    card.hold("stop", 5.1, 1)
    assert relay(card, 8) == at(1.03, 5.24, within=0.015)


def test_a_start_that_closed_while_the_12_v_was_off_is_not_saved_up(card):
    card.fail("supply_off", 1, 5)
    card.hold("start", 3, 10)
    assert relay(card, 15) == []


def test_a_reservoir_that_drains_slowly_is_not_taken_for_the_12_v(make_card):
    card = make_card("alert.page=dtmf 911")
    card.fail("supply_off", 1, 20)
    for moment in (4, 9, 14):
        card.play_audio(synth.dtmf("911"), at=moment)
    assert relay(card, 30) == []
    assert (said(card, "fault"), len(said(card, "ignored"))) == (["the 12 V is off"], 3)


def test_on_usb_alone_the_12_v_is_the_only_fault(card):
    card.fail("supply_off", 0, 100)
    card.board.taps = 0
    restart(card, 1)
    card.run_until(90)
    assert set(said(card, "fault")) == {"the 12 V is off"}


def test_a_broken_supply_read_back_is_a_fault_that_blocks_no_start(make_card):
    card = make_card("invert=stop")
    card.board.misread["supply"] = 0
    card.hold("start", 10, 0.1)
    card.hold("stop", 20, 0.05)
    assert relay(card, 22) == at(10.03, 20.03)
    assert faults_now(card) == ["the 12 V is low, or its read-back is faulty"]


def test_an_unplugged_ribbon_or_a_lost_tap_is_a_fault(card):
    card.fail("ribbon_off", 1, 6)
    card.run_until(5)
    assert "the ribbon is unplugged" in faults_now(card)[0]
    card.board.taps = 2
    card.run_until(14)
    assert faults_now(card) == []
    card.board.taps = 1
    card.run(4)
    assert faults_now(card) == ["one of the taps has come out of its slot"]


def test_a_contact_that_dead_inputs_hide_shows_at_once(card):
    card.fail("inputs_dead", 1, 20)
    card.hold("start", 2, 10)
    card.run_until(8)
    assert "a starting contact's wire is not idle" in faults_now(card)[0]


def test_a_false_start_does_not_sound_the_siren_and_pages_still_do(card):
    card.fail("false_start", 1, 20)
    page(card, 5)
    assert relay(card, 10) == at(7.5)
    assert faults_now(card) == ["start read closed while its wire was not"]
    red = set()
    for _ in range(40):
        card.run(0.1)
        red.add(card.leds() & leds.RED)
    assert red == {0, leds.RED}


def test_a_false_start_is_refused_by_the_core_alone(card):
    card.chip.registers[0x40058010] = 3
    card.crash(1, ValueError("again"))
    card.fail("false_start", 40, 1)
    card.hold("start", 45, 0.1)
    assert relay(card, 46) == at(45.03)
    assert card.service.alone


@pytest.mark.parametrize("broken", ["stuck", "dead", 0, 255, 128])
def test_a_broken_bus_blocks_no_start_and_delays_no_stop(card, broken):
    card.oscillator.bus_stuck = broken == "stuck"
    if broken == "dead":
        card.fail("readback_dead", 0, 100)
    elif broken != "stuck":
        card.board.misread = dict.fromkeys(pins.SENSE, broken)
    for moment in (0.01, 5, 10):
        card.hold("start", moment, 0.1)
        card.hold("stop", moment + 2, 0.1)
    assert relay(card, 13) == at(0.04, 2.04, 5.03, 7.03, 10.03, 12.03, within=0.004)
    assert faults_now(card)


def test_a_true_start_is_believed_in_a_sag_and_after_a_stall(make_card):
    card = make_card("alert.total=1")
    card.run_until(3)
    card.board.misread["supply"] = 64  # the reservoir holds the other two wires at 12 V
    card.hold("start", 3.001, 0.1)
    card.run_until(3.2)
    card.board.misread.clear()
    card.stall(8, 0.4)
    card.hold("start", 8.1, 0.05)
    card.run_until(10)
    assert times(card.edges())[::2] == at(3.03, 8.4)
