"""The monitor board: motor, door, mains, battery, clock and trouble contact."""

from datetime import UTC, datetime

import pytest

from sirencard.monitor import calendar
from tests.stories import at, faults_now, ok, page, refused, relay, said


@pytest.fixture
def make_site(make_card):
    return lambda *settings, **more: make_card("monitor=yes", "alert.total=5", *settings, **more)


@pytest.fixture
def site(make_site):
    return make_site()


def contact(card):
    return [e["closed"] for e in card.events if e["event"] == "trouble"]


@pytest.mark.parametrize(
    "settings",
    [(), ("alert.on=1", "alert.off=1"), ("alert.relay=2", "site.motor=2"), ("slot=decoder",)],
)
def test_a_healthy_site_closes_the_contact_and_logs_that_the_motor_ran(make_site, settings):
    card = make_site("radio.frequency=147.35", *settings)
    page(card, 5)
    card.fail("supply_off", 9, 0.2)
    card.run_until(60)
    assert said(card, "motor") == ["it drew current: 600 mV from the clamp"]
    assert (said(card, "fault"), contact(card)) == ([], [True])
    assert "door shut, mains on, battery 13.2 V, motor ran, trouble contact closed" in ok(
        card, "status"
    )


def test_with_the_setting_off_the_monitor_is_left_alone(card):
    card.fail("door", 1, 10)
    card.fail("monitor_jammed", 1, 10)
    card.run_until(20)
    assert (said(card, "fault"), contact(card)) == ([], [])
    assert ok(card, "set monitor true") == "monitor = yes"
    card.run(6)
    ok(card, "set monitor off")
    card.run(6)
    assert contact(card) == [True, False]


@pytest.mark.parametrize("total", [2, 20])
def test_a_dead_motor_is_a_fault_through_a_power_cut_until_it_is_seen_to_run(make_site, total):
    card = make_site(f"alert.total={total}")
    card.fail("motor_dead", 0, 30)
    card.hold("start", 5, 0.1)
    card.power_off(35, 1)
    card.run_until(50)
    assert said(card, "motor") == ["it drew no current"]
    assert (faults_now(card), contact(card)) == (
        ["the motor drew no current in a signal"],
        [True, False],
    )
    card.hold("start", 51, 0.1)
    card.power_off(80, 1)
    card.run_until(90)
    assert (faults_now(card), card.monitor.closed) == ([], True)


def test_a_motor_that_stops_in_mid_signal_is_a_fault(make_site):
    card = make_site("alert.total=20")
    card.hold("start", 1, 0.1)
    card.fail("motor_dead", 10, 30)
    card.run_until(14)
    assert faults_now(card)
    card.run_until(25)
    assert said(card, "motor") == ["it drew current, and then stopped"]


@pytest.mark.parametrize(
    ("on", "off", "judged"),
    [(0.1, 0.1, False), (0.1, 0.4, False), (0.2, 0.4, False), (0.5, 0.1, True), (0.7, 0.7, True)],
)
def test_a_quick_signal_never_blames_a_sound_motor(make_site, on, off, judged):
    """A report that waits for the channel puts the readings in step with the signal's gaps."""
    card = make_site("alert.total=12", f"alert.on={on}", f"alert.off={off}", "report.call=n0call")
    card.fail("channel_busy", 1, 500)
    card.fail("motor_dead", 125, 500)
    for number in range(16):
        card.hold("start", 5 + 15.035 * number, 0.1)
    card.run_until(124)
    assert not any("motor" in fault for fault in said(card, "fault"))
    card.run_until(250)
    allowed = {"it drew no current", "its current is not known: the signal was too short"}
    assert set(said(card, "motor")[8:]) <= ({"it drew no current"} if judged else allowed)
    assert len(said(card, "motor")) == 16


def test_the_motor_is_not_blamed_for_a_signal_cancelled_at_once_or_on_the_other_relay(make_site):
    card = make_site("fire.relay=2", "fire.total=10")
    card.fail("motor_dead", 0, 100)
    card.hold("start", 1, 0.1)
    card.hold("stop", 1.6, 0.1)
    card.hold("button2", 5, 0.1)
    card.run_until(20)
    assert said(card, "motor") == ["its current is not known: the signal was too short"]
    assert faults_now(card) == []


def test_with_no_clamp_fitted_the_motor_is_not_judged(make_site):
    card = make_site("site.motor=none")
    card.fail("clamp_off", 0, 100)
    card.hold("start", 1, 0.1)
    card.run_until(20)
    assert said(card, "motor") + said(card, "fault") == []


@pytest.mark.parametrize(
    ("word", "seconds"), [("door", 0.2), ("mains_off", 1.5), ("battery_low", 8)]
)
def test_a_rattle_or_a_flicker_is_no_fault(site, word, seconds):
    site.fail(word, 5, seconds)
    site.run_until(30)
    assert said(site, "fault") == []


@pytest.mark.parametrize(
    ("setting", "volts", "low"),
    [
        ("auto", (0, 0), False),
        ("auto", (13.2, 0), True),
        ("auto", (27, 23.5), False),
        ("auto", (27, 13), True),
        ("auto", (-54, -45), True),
        ("12.2 V", (12, 12), True),
        ("0", (13, 2), False),
    ],
)
def test_the_battery_is_judged_by_its_size(make_site, setting, volts, low):
    card = make_site(f"site.battery={setting}")
    card.monitor.battery_volts = volts[0]
    card.power_off(0, 1)
    card.run_until(10)
    card.monitor.battery_volts = volts[1]
    card.run_until(25)
    assert faults_now(card) == ["the battery is low"] * low


@pytest.mark.parametrize("mishap", ["hang", "power cut", "mpremote", "alone", "brief fault"])
def test_the_contact_opens_whenever_the_card_is_not_well(site, mishap):
    site.run_until(5)
    assert site.monitor.closed
    if mishap == "hang":
        site.stall(5, 1000)
    elif mishap == "power cut":
        site.power_off(5, 100)
    elif mishap == "mpremote":
        site.send(b"\r\x03\r\x01")
    elif mishap == "alone":
        site.chip.registers[0x40058010] = 2
        site.crash(5, ValueError("again"))
    else:
        site.fail("door", 5, 1)
    site.run_until(12)
    assert contact(site)[:2] == [True, False]


def test_a_card_that_starts_with_a_fault_never_closes_the_contact(site):
    site.fail("ribbon_off", 0, 100)
    site.power_off(0, 10)
    site.run_until(40)
    assert contact(site) == []


@pytest.mark.parametrize("word", ["monitor_off", "monitor_jammed"])
def test_a_faulty_monitor_delays_nothing_and_spoils_no_other_chip(make_site, word):
    card = make_site("radio.frequency=147.35", "alert.total=60")
    card.fail(word, 0, 30)
    card.power_off(0, 0.1)
    page(card, 3)
    card.hold("stop", 10, 0.04)
    assert relay(card, 20) == at(5.5, 10.03, within=0.002)
    assert card.oscillator.clk0_hz() == 45_550_000
    assert [fault[:17] for fault in said(card, "fault")] == ["the monitor board"]
    card.run_until(40)
    assert (faults_now(card), card.monitor.closed) == ([], True)


def test_on_revision_a_the_monitor_is_missed(make_site):
    card = make_site(board="A")
    page(card, 1)
    assert (relay(card, 5), faults_now(card)) == (at(3.5), ["the monitor board does not answer"])


# The clock


def test_the_calendar_agrees_with_pythons():
    for epoch_s in range(calendar.FIRST_S, calendar.END_S, 86_400 * 11 + 4021):
        date = datetime.fromtimestamp(epoch_s, UTC).timetuple()[:6]
        assert (calendar.from_epoch(epoch_s), calendar.to_epoch(*date)) == (date, epoch_s)


@pytest.mark.parametrize(
    "typed",
    [
        "2026-03-14 20:09",
        "2026-03-14T20:09:00Z",
        "2026-03-14T15:09:00.250-05:00",
        "2026/3/14 21:09 +0100",
        "2026-03-15 01:39 UTC+5:30",
        "14 March 2026 3:09 pm CDT",
        "Saturday, March 14th, 2026 at 8:09 P.M.",
        "Sat Mar 14 20:09:00 UTC 2026",
        "3/14/2026 8:09:00 PM",
        "14.03.2026 20:09",
        "20:09 14-mar-2026",
        "8:09pm on the 14th of march 2026",
    ],
)
def test_the_clock_takes_a_date_as_people_write_it(site, typed):
    assert ok(site, "clock " + typed).startswith("the time is now 2026-03-14 20:09:00 UTC")
    site.power_off(site.now, 58)
    site.run(60)
    assert ok(site, "clock") in ("2026-03-14 20:09:59 UTC", "2026-03-14 20:10:00 UTC")


@pytest.mark.parametrize(
    ("typed", "moment"),
    [
        ("1 jan 2027 12 am", "2027-01-01 00:00"),
        ("1/1/2027 noon", "2027-01-01 12:00"),
        ("29 feb 2028 12:30 pm pst", "2028-02-29 20:30"),
    ],
)
def test_noon_midnight_and_a_leap_day(card, typed, moment):
    reply = ok(card, "clock " + typed)
    assert (moment in reply, "taken as UTC" in reply) == (True, "pst" not in typed)


@pytest.mark.parametrize(
    ("typed", "why"),
    [
        ("3/4/2026 10:00", "the day or the month may be first"),
        ("14/3/26 10:00", "all four figures"),
        ("2026-03-14", "no time of day"),
        ("10:00", "not a date and time"),
        ("2026-02-29 10:00", "no such date"),
        ("2026-14-03 10:00", "no such date"),
        ("2026-03-14 24:00", "no such date"),
        ("2026-03-14 13:00 pm", "not a date and time"),
        ("2026-03-14 10:00 ist", "not a date and time"),
        ("2026-03-14 10:00 est +1", "not a date and time"),
        ("2026-03-14 10.30", "not a date and time"),
        ("friday 14 march 2026 10:00", "is not a friday"),
        ("1999-12-31 23:59", "no such date"),
        ("20260314", "ten digits"),
        ("9999999999", "to 2099"),
        ("tomorrow", "not a date and time"),
    ],
)
def test_a_date_that_is_unclear_or_impossible_changes_nothing(site, typed, why):
    assert why in refused(site, "clock " + typed)
    assert ok(site, "clock") == "the time is not known"


def test_every_event_of_every_boot_has_a_date(site):
    ok(site, "clock 2026-01-01 00:00 utc")
    site.hold("start", 10.5, 0.1)
    site.power_off(20, 3600)
    site.run_until(3630)
    lines = ok(site, "log all").split("\n")
    assert all(line.endswith(" UTC]") for line in lines)
    assert "[2026-01-01 00:00:1" in next(line for line in lines if "start alert" in line)
    assert "[2026-01-01 01:00:2" in [line for line in lines if "power came on" in line][1]


@pytest.mark.parametrize("while_off", [True, False])
def test_a_clock_that_stopped_is_a_fault_until_it_is_set(site, while_off):
    assert "clock: not set" in ok(site, "status")
    ok(site, "clock 2026-01-01 00:00 utc")
    site.fail("clock_stopped", 6, 5)
    if while_off:
        site.power_off(5, 10)
    site.power_off(30, 1)
    site.run_until(40)
    assert faults_now(site) == ["the clock has stopped, and must be set again"]
    assert "clock: stopped" in ok(site, "status")
    assert "UTC" not in ok(site, "log 2")
    ok(site, "clock 1790000000")
    site.power_off(45, 1)
    site.run_until(55)
    assert (faults_now(site), "clock: 2026-09-21 14:13:3" in ok(site, "status")) == ([], True)
