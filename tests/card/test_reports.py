"""Reports by radio, as other people's decoders read them."""

import re
import shutil
import subprocess
import wave
from itertools import pairwise

import numpy as np
import pytest

from sirencard.hardware import leds
from sirencard.hardware.lines import FILTERS
from sirenctl import transmitted
from sirenctl.report_words import FAULTS
from sirensim import receiver, synth
from sirensim.failures import WORDS
from sirensim.filters import FilterCard, FilterModel
from tests.conftest import ROOT
from tests.stories import at, ok, page, refused, relay, said

REPORTING = ("monitor=yes", "report.call=N0CALL-7", "report.page=filter3/filter4")


@pytest.fixture
def make_site(make_card):
    return lambda *settings: make_card(*REPORTING, "report.slot=0", "alert.total=5", *settings)


@pytest.fixture
def site(make_site):
    return make_site()


def need(program):
    if not shutil.which(program):
        pytest.skip(f"needs {program}, which .ci/run installs")


def multimon(sound):
    """The sender and text of each frame in 22,050 Hz sound."""
    need("multimon-ng")
    samples = np.rint(16_000 * np.append(sound, np.zeros(5000))).astype("<i2").tobytes()
    command = ["multimon-ng", "-q", "-a", "AFSK1200", "-t", "raw", "-"]
    lines = subprocess.run(command, input=samples, capture_output=True).stdout.decode().splitlines()
    return [(head.split()[2], text) for head, text in zip(lines[::2], lines[1::2], strict=True)]


def heard(card):
    sounds = [burst.sound(22_050) for burst in card.transmissions()]
    return [text for _, text in multimon(np.concatenate([[0], *sounds]))]


def keyed(card):
    return [(start / 1e6, end / 1e6) for start, end in card.monitor.keyed]


def poll(card, moment):
    """Returns when the page ends."""
    return page(card, moment, 3, 4)


def until_keyed(card):
    while not card.monitor.ptt:
        assert card.now < 400
        card.run(0.01)
    return card.now


# What each failure's fault says, its word in a report, and whether it needs a signal to show.
FAILURES = {
    "output_stuck": ("is on unasked", "relay1_on", ""),
    "output_dead": ("is off when asked", "relay1_off", "start"),
    "switch_shorted": ("is shorted", "switch", ""),
    "switch_open": ("does not close", "switch", "test"),
    "interlock_stuck": ("interlock does not open", "interlock", "test"),
    "supply_off": ("the 12 V is off", "supply", ""),
    "ribbon_off": ("the ribbon is unplugged", "ribbon", ""),
    "inputs_dead": ("dead inputs", "inputs", "test"),
    "false_start": ("while its wire was not", "false_contact", ""),
    "readback_dead": ("read-backs do not answer", "readback", ""),
    "motor_dead": ("drew no current", "motor", "start"),
    "motor_stuck": ("current with no signal", "motor_on", ""),
    "clamp_off": ("wire is open", "clamp", ""),
    "door": ("the door is open", "door", ""),
    "mains_off": ("the mains is off", "mains", ""),
    "battery_low": ("the battery is low", "battery", ""),
    "clock_stopped": ("the clock has stopped", "clock", ""),
    "ptt_stuck": ("PTT line is held low", "ptt", ""),
    "monitor_off": ("does not answer", "monitor", ""),
    "monitor_jammed": ("holds its bus low", "monitor", ""),
}


def test_every_failure_of_the_simulator_is_tried_here():
    assert {*FAILURES, "channel_busy"} == set(WORDS)


@pytest.mark.parametrize("word", FAILURES)
def test_a_failure_shows_in_the_log_status_led_contact_and_a_report(make_site, word):
    fault, name, needs = FAILURES[word]
    card = make_site("test.page=dtmf 555")
    card.fail(word, 15, 25)
    if needs == "start":
        card.hold("start", 16, 0.1)
    elif needs:
        card.play_audio(synth.dtmf("555"), at=16)
    card.run_until(14)
    assert card.monitor.closed
    card.run_until(33)
    assert fault in ok(card, "log")
    assert fault in "".join(line for line in card.command("status") if line.startswith("fault: "))
    assert not card.monitor.closed
    red = []
    for _ in range(10):
        card.run(0.1)
        red.append(card.leds() & leds.RED)
    assert any(red)
    card.run_until(60)  # with no 12 V or no monitor, the report has to wait
    fields = [field for text in heard(card) for field in text.split()]
    assert any(
        name in f[f.index("=") + 1 :].split(",") for f in fields if f[:4] in ("faul", "was=")
    )


def test_silence_and_a_stuck_line_are_reported_too(make_site):
    card = make_site("test.within=1 h")
    card.hold("filter5", 35, 100)
    card.at(20, lambda: card.service.log.advance(3_600_000))
    card.run_until(110)
    assert [text.split()[3] for text in heard(card)] == ["fault=silence", "fault=line,silence"]


def test_every_word_for_a_fault_has_its_plain_words():
    source = "".join(p.read_text() for p in (ROOT / "firmware/sirencard/monitor").glob("*.py"))
    words = set(re.findall(r'(?:flag|_flip|_fail)\(\s*"(\w+)"', source))
    assert len(words) > 20
    assert words <= set(FAULTS)


def test_it_reports_a_poll_a_test_a_signal_and_a_fault_that_comes_and_goes(make_site):
    card = make_site("test.page=filter4/filter3")
    poll(card, 10)
    page(card, 30, 4, 3)
    card.hold("start", 50, 0.1)
    card.fail("door", 80, 20)
    card.run_until(200)
    assert heard(card) == [
        ">SIREN why=poll state=idle fault=none volts=13.2",
        ">SIREN why=test state=idle fault=none volts=13.2",
        ">SIREN why=signal state=idle fault=none motor=ran volts=13.2",
        ">SIREN why=fault state=idle fault=door motor=ran volts=13.2",
        ">SIREN why=fault state=idle fault=none was=door motor=ran volts=13.2",
    ]


def test_dire_wolf_reads_the_file_that_sim_writes_and_listen_puts_it_in_words(sirenctl, tmp_path):
    (tmp_path / "night.txt").write_text("20 mains_off 30\n")
    settings = [word for setting in REPORTING for word in ("--set", setting)]
    wav = tmp_path / "sent.wav"
    result = sirenctl("sim", tmp_path / "night.txt", *settings, "--transmitted", wav, "--json")
    ended = [e["t"] for e in result.events if e["event"] == "ptt" and not e["on"]]
    reports = [e for e in sirenctl("listen", wav, "--json").events if e["event"] == "report"]
    assert [report["t"] for report in reports] == at(*ended, within=0.06)
    assert [(r["source"], r["faults"], r["recovered"]) for r in reports] == [
        ("N0CALL-7", ["the mains is off"], []),
        ("N0CALL-7", [], ["the mains is off"]),
    ]
    assert "FAULT: the mains is off." in sirenctl("listen", wav).out
    need("atest")
    out = subprocess.run(["atest", wav], capture_output=True).stdout.decode(errors="replace")
    assert out.count("N0CALL-7>APZSIR:>SIREN why=fault") == 2


def test_listen_reads_a_satellites_frames_off_the_air(sirenctl, recordings):
    events = sirenctl("listen", recordings / "ax25-two-frames.wav", "--json").events
    packets = [(e["source"], e["text"][:7]) for e in events if e["event"] == "packet"]
    assert packets == [("SR6SAT-6", "=ER;MN;"), ("SR6SAT-6", "=M1;STS")]


def test_nothing_is_sent_until_there_is_a_call_sign(sirenctl, tmp_path):
    (tmp_path / "a.txt").write_text("1 filter3 1\n2 filter4 3\n5 door 30\n50 start 0.1\n")
    settings = ["--set", REPORTING[0], "--set", REPORTING[2], "--set", "alert.total=3"]
    result = sirenctl("sim", tmp_path / "a.txt", *settings, "--transmitted", tmp_path / "a.wav")
    assert ("until report.call is set" in result.err, "transmitter" in result.out) == (True, False)
    with wave.open(str(tmp_path / "a.wav")) as file:
        assert not any(file.readframes(transmitted.RATE_HZ * 1000))


@pytest.mark.parametrize(
    ("typed", "sender"), [("k1a", "K1A-0"), ("N0CALL-15", "N0CALL-15"), ("wqab123-2", "QAB123-2")]
)
def test_the_longest_report_carries_the_call_sign_and_fits_its_slot(make_site, typed, sender):
    card = make_site(f"report.call={typed}")
    for word in set(FAILURES) - {"supply_off", "readback_dead", "monitor_off", "monitor_jammed"}:
        card.fail(word, 1, 100)
    card.hold("filter5", 0, 100)
    card.run_until(90)
    frames = multimon(np.concatenate([burst.sound(22_050) for burst in card.transmissions()]))
    assert (len(frames), frames[-1][0]) == (len(keyed(card)), sender)
    assert ("de=WQAB123-2" in frames[-1][1]) == (len(typed) == 9 and "w" in typed)
    assert max(end - start for start, end in keyed(card)) < 1.45


@pytest.mark.parametrize("typed", ["n0call-16", "toolong", "n0 call", "123", "n0call-", "yes"])
def test_a_call_sign_that_cannot_be_sent_is_refused(card, typed):
    assert "a call sign" in refused(card, f"set report.call {typed}")


def test_sixteen_sirens_answer_one_poll_without_overlap(make_card):
    spans = []
    for ssid in range(16):
        card = make_card(*REPORTING, f"report.call=WX9ABC-{ssid}")
        poll(card, 10)
        card.run_until(45)
        spans += keyed(card)
    assert len(spans) == 16
    assert all(end < start for (_, end), (start, _) in pairwise(sorted(spans)))


@pytest.mark.parametrize("sign", ["BUSY", "speech", "tones"])
def test_it_waits_for_a_clear_channel(site, sign):
    poll(site, 10)
    if sign == "BUSY":
        site.fail("channel_busy", 14, 26)
    elif sign == "speech":
        site.play_audio(synth.noise(26, 0.2, np.random.default_rng(1)), at=14)
    else:
        site.hold("filter6", 14, 24)
    site.run_until(60)
    ((start, _),) = keyed(site)
    assert 40.4 < start < 42


def test_a_channel_that_is_never_clear_is_a_fault_and_is_not_talked_over(make_site):
    card = make_site("report.busy=high")
    poll(card, 10)
    card.run_until(330)
    assert (keyed(card), "has not been clear" in card.service.faults()[0]) == ([], True)
    ok(card, "set report.busy low")
    card.run(30)
    assert (len(heard(card)), card.service.faults()) == (1, [])


def test_a_busy_channel_with_gaps_is_no_fault(make_site):
    card = make_site("report.slot=15")
    poll(card, 10)
    for n in range(20):
        card.fail("channel_busy", 14 + 32 * n, 30)
    card.run_until(600)
    assert (len(keyed(card)), said(card, "fault")) == (1, [])


def test_a_storm_of_polls_is_rationed_and_leaves_room_for_a_fault(site):
    for n in range(60):
        poll(site, 10 + 20 * n)
    site.fail("door", 1000, 1000)
    site.run_until(1220)
    starts = [start for start, _ in keyed(site)]
    assert len(starts) <= 10 + 1220 / 180
    assert min(later - earlier for earlier, later in pairwise(starts)) > 10
    assert any(1000 < start < 1015 for start in starts)


def test_a_rattling_door_is_rationed(site):
    for n in range(300):
        site.fail("door", 10 + 4 * n, 2)
    site.run_until(1220)
    assert 10 <= len(keyed(site)) <= 10 + 1220 / 180


def test_resets_do_not_repeat_a_report_but_a_fault_mended_meanwhile_is_told(site):
    site.fail("door", 10, 195)
    for n in range(7):
        site.power_off(30 + 29 * n, 2)
    site.run_until(250)
    assert [text.split(" ", 3)[3] for text in heard(site)] == [
        "fault=door volts=13.2",
        "fault=none was=door volts=13.2",
    ]


def test_stop_is_on_time_while_sending_and_a_flash_erase_spoils_nothing(make_site):
    card = make_site("alert.total=100")
    card.hold("start", 1, 0.1)
    poll(card, 10)
    began = until_keyed(card)
    card.hold("stop", began + 0.1, 0.04)
    card.stall(began + 0.3, 0.4)
    assert relay(card, began + 3) == at(1.03, began + 0.13, within=0.002)
    assert heard(card) == [">SIREN why=poll state=alert fault=none volts=13.2"]


@pytest.mark.parametrize("offset", [-0.1, 0.05, 0.4, 0.7])
def test_a_page_that_begins_while_sending_acts_and_the_report_follows(make_site, offset):
    first = make_site()
    poll(first, 10)
    moment = until_keyed(first) + offset
    card = make_site()
    poll(card, 10)
    page(card, moment)
    assert relay(card, 60) == at(moment + 2.5, moment + 7.5, within=0.002)
    assert "poll" in heard(card)[0]


@pytest.mark.parametrize(
    "settings",
    [
        ("filter1=1200", "filter2=2200"),
        ("filter1=2200", "filter2=1200", "format=loose"),
        ("filter1=1330", "filter2=1200", "format=loose", "timing.hold=0.1"),
        ("alert.page=1200/2200 or 1330/1200 or 1200", "format=loose", "timing.long=1"),
    ],
)
def test_the_card_never_acts_on_its_own_transmission(make_site, settings):
    card = make_site(*settings)
    labels = card.service.settings
    poll(card, 10)
    began = until_keyed(card)
    card.run(0.005)
    (burst,) = card.transmissions()
    sound = 0.7 * burst.sound(8000)[:6400]
    card.play_audio(sound, at=began + 0.005)
    filters = {line: FilterCard(labels[line] / 10, FilterModel(5)) for line in FILTERS[:2]}
    for n, block in enumerate(np.append(sound, np.zeros(1600)).reshape(-1, 80)):
        for line, filter_card in filters.items():
            for _, locked in filter_card.feed(block * card.monitor.ptt):
                card.drive(line, card.now, locked)
        card.run_until(began + 0.015 + n / 100)
    assert relay(card, began + 10) == []
    assert (said(card, "cancel"), card.service.last["page"][1]) == ([], "report")


def test_a_filter_that_locks_on_the_transmitter_cuts_it_short_and_is_a_fault(make_site):
    card = make_site("format=motorola-fast")
    page(card, 10, 3, 4, (0.4, 0.8))
    for _ in range(3):
        until_keyed(card)
        card.drive("filter1", card.now, True)
        while card.monitor.ptt:
            card.run(0.01)
        card.drive("filter1", card.now, False)
        card.hold("filter2", card.now, 1)  # another station's second tone
    assert relay(card, card.now + 5) == []
    assert "hears the card's own transmitter" in card.service.faults()[0]


def test_a_report_played_to_a_card_does_nothing(site, make_card):
    poll(site, 10)
    site.run_until(20)
    card = make_card("attack.page=dtmf 1?1", "fire.page=1200/2200")
    receiver.play(card, card.service.settings, [site.transmissions()[0].sound(8000)] * 5)
    assert relay(card, 10) == []


@pytest.mark.parametrize("mishap", ["hang", "crash", "failed part"])
def test_whatever_befalls_the_card_the_transmission_ends(site, mishap):
    poll(site, 10)
    began = until_keyed(site)
    if mishap == "hang":
        site.stall(began + 0.2, 1000)
    elif mishap == "crash":
        site.crash(began + 0.2, SystemExit())
    else:
        site.service.guard("reports").part._gather = None
    site.run(6)
    start, end = keyed(site)[0]
    assert end - start < (0.1 if mishap == "failed part" else 5)
    assert not site.service.sending


@pytest.mark.parametrize("after_s", [0.1, 0.45, 0.72])
def test_a_dip_while_sending_is_no_fault_and_the_report_goes_again(site, after_s):
    poll(site, 10)
    site.fail("supply_off", until_keyed(site) + after_s, 0.002)
    site.run(20)
    assert ("poll" in heard(site)[-1], said(site, "fault"), site.monitor.closed) == (True, [], True)


@pytest.mark.parametrize("moment", [22, 23.5, 24.1])
def test_a_dip_in_the_proof_of_the_ptt_keys_nothing(site, moment):
    site.at(20, lambda: site.service.log.advance(600_000))
    site.fail("supply_off", moment, 0.002)
    site.run_until(60)
    assert (said(site, "fault"), keyed(site)) == ([], [])


@pytest.mark.parametrize("moment", [22, 38])
def test_a_microphone_keyed_in_the_proof_of_the_ptt_is_no_fault(site, moment):
    site.at(20, lambda: site.service.log.advance(600_000))
    site.fail("ptt_stuck", moment, 2)
    site.run_until(90)
    assert said(site, "fault") == []


@pytest.mark.parametrize("shorted", [None, 0, 1])
def test_a_shorted_ptt_switch_is_found_and_sound_ones_are_proved_in_silence(site, shorted):
    site.monitor.shorted = {shorted}
    site.at(20, lambda: site.service.log.advance(600_000))
    site.run_until(45)
    assert said(site, "fault") == ["a PTT switch or its timer is stuck on"] * (shorted is not None)
    assert bool(keyed(site)) == (shorted is not None)
