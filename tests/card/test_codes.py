"""One-time pages, keyed into the audio of a simulated card. pyotp makes the codes."""

import base64
import itertools
import random

import numpy as np
import pyotp
import pytest

from sirencard.otp.hotp import Hotp
from sirencard.settings import Settings
from sirencard.settings.table import TARGETS
from sirencard.settings.values import Refused
from sirencard.storage.sealed import seal
from sirensim import synth
from sirensim.flash import Flash
from tests.audio.air import joined, over
from tests.card.drive import each_cut
from tests.stories import faults, ok, refused, said, started, times

RFC_KEY = b"12345678901234567890"
KEY = base64.b32encode(RFC_KEY).decode()
CANCEL_KEY = "MFRGGZDFMZTWQ2LKNNWG23TPOBYXE43U"
SETUP = ("alert.page=otp 47", "alert.key=" + KEY, "alert.total=1")
CANCEL = ("cancel.page=otp 48", "cancel.key=" + CANCEL_KEY)


def call(number, keys="47", key=KEY, digits=8):
    return keys + pyotp.HOTP(key, digits=digits).at(number - 1)


def keyed(keys):
    return synth.dtmf(keys, 0.06, 0.06)


def send(card, sound):
    """Whether the relay closed within a second of the last key."""
    sound = keyed(sound) if isinstance(sound, str) else sound
    before = len(card.edges())
    card.play_audio(sound, card.now + 0.1)
    card.run(0.1 + len(sound) / 8000 + 0.9)
    closed = any(on for _, on in card.edges()[before:])
    card.run(1.6)
    return closed


def power_cycle(card):
    card.power_off(card.now, 0.1)
    card.run(2)


@pytest.fixture
def card(make_card):
    return make_card(*SETUP, *CANCEL)


def test_the_vectors_of_rfc_4226():
    appendix_d = "1284755224 1094287082 137359152 1726969429 1640338314 868254676 1918287922"
    for count, whole in enumerate(map(int, f"{appendix_d} 82162583 673399871 645520489".split())):
        for digits in (6, 7, 8):
            assert Hotp(RFC_KEY, digits).code(count) == whole % 10**digits


@pytest.mark.filterwarnings("ignore:Loaded a")
def test_keys_of_every_length_give_the_codes_that_pyotp_gives():
    rng = random.Random(1)
    for size, digits in itertools.product(range(10, 65), (6, 7, 8)):
        text, count = base64.b32encode(rng.randbytes(size)).decode(), rng.randrange(10**9)
        key = Settings().changed([("alert.key", text)])["alert.key"]
        assert Hotp(key, digits).code(count) == int(pyotp.HOTP(text, digits=digits).at(count))


def test_a_code_works_once_and_retires_those_before_it(card):
    assert [send(card, call(n)) for n in (1, 1, 4, 3, 2, 5)] == [1, 0, 1, 0, 0, 1]
    assert said(card, "start") == [f"otp 47, code {n}" for n in (1, 4, 5)]
    assert said(card, "ignored")[0] == "heard otp 47 with code 1, which is used up"
    power_cycle(card)
    assert [send(card, call(n)) for n in (5, 6)] == [0, 1]


@pytest.mark.parametrize(("window", "digits"), [(20, 8), (0, 6), (100, 7)])
def test_a_card_answers_after_missing_a_window_of_codes_and_no_more(make_card, window, digits):
    card = make_card(*SETUP, f"otp.window={window}", f"otp.digits={digits}")
    assert not send(card, call(window + 2, digits=digits))
    assert send(card, call(window + 1, digits=digits))


def test_a_card_further_behind_catches_up_from_two_codes_in_a_row(card):
    assert [send(card, call(n)) for n in (60, 62, 61, 62, 61, 30)] == [0, 0, 0, 1, 0, 0]
    assert "code 60, which is too far ahead" in said(card, "ignored")[0]
    assert [send(card, call(n)) for n in (1063, 1064)] == [0, 1]
    assert [send(card, call(n)) for n in (2066, 2067)] == [0, 0]


def test_two_codes_in_a_row_work_with_no_pause_and_straight_after_a_boot(card):
    assert send(card, call(900) + call(901))


def test_a_card_that_is_behind_can_be_caught_up_at_the_console(card):
    assert "retires codes 1 to 2999" in ok(card, "codes alert 3000")
    assert ok(card, "yes") == "alert: the next code is 3000"
    assert "never goes back" in refused(card, "codes alert 2999")
    assert [send(card, call(n)) for n in (2999, 3000)] == [0, 1]
    assert "not two unused codes" in refused(card, f"codes alert {call(1, '')} {call(2, '')}")
    ok(card, f"codes alert {call(7000, '')} {call(7001, '')}")
    power_cycle(card)
    assert ok(card, "codes") == "alert: the next code is 7002\ncancel: the next code is 1"
    assert send(card, call(7002))


def test_a_cancel_code_cancels_and_cannot_become_a_start(card):
    ok(card, "set alert.total 60")
    assert not send(card, call(1, "47", CANCEL_KEY))
    assert send(card, call(1))
    send(card, call(2, "48"))
    assert len(card.edges()) == 1
    send(card, call(1, "48", CANCEL_KEY))
    assert len(card.edges()) == 2


@pytest.mark.parametrize("target", TARGETS)
def test_every_function_can_have_a_one_time_page(make_card, target):
    arming = ["arm.page=filter6"] if target == "disarm" else []
    card = make_card(f"{target}.page=otp *7", f"{target}.key={KEY}", *arming)
    send(card, call(1, "*7"))
    acts = [e for e in card.events if "otp *7, code 1" in e.get("detail", "")]
    assert [e.get("function", e["event"]) for e in acts] == [target]


def test_sirens_that_share_a_key_answer_their_own_calls_only(make_card):
    north = make_card(*SETUP, "alert.page=otp 47 or otp 10")
    south = make_card(*SETUP, "alert.page=otp 147 or otp 10")
    for keys, answers in ((call(1, "10"), [1, 1]), (call(2, "147"), [0, 1]), (call(3), [1, 0])):
        assert [send(north, keys), send(south, keys)] == answers


def by_hand(keys, seed):
    rng = np.random.default_rng(seed)
    presses = [synth.dtmf(key, rng.uniform(0.08, 0.5), rng.uniform(0.1, 1.5)) for key in keys[:-1]]
    return joined(*presses, synth.dtmf(keys[-1], 0.1, 0))


def bouncing(keys, place):
    bounce = synth.dtmf(keys[place], 0.09, 0.02)
    before, after = (
        synth.dtmf("1" + keys[:place], 0.2, 0.3)[4000:],
        synth.dtmf(keys[place:], 0.2, 0.3),
    )
    return joined(before, bounce, after[:-2400])


@pytest.mark.parametrize(
    "sound",
    [
        *(by_hand(call(1), seed) for seed in range(3)),
        joined(keyed(call(1)[:6]), 1.2, keyed(call(1)[6:])),
        joined(keyed("478"), 1.0, keyed(call(1)[3:6]), 1.0, keyed(call(1)[6:])),
        joined(keyed("1234"), 0.8, by_hand(call(1), 5)),
        joined(keyed("4712"), 1.0, by_hand(call(1), 6)),
        joined(keyed("4711112222"), keyed(call(1))),
        joined(keyed(call(1)), keyed("#")),
        synth.dtmf(call(1), 0.05, 0.02),
        *(bouncing(call(1), place) for place in (0, 4, 8)),
    ],
    ids=[
        *["by hand"] * 3,
        "in two groups",
        "in three",
        "after the radio's own ID",
        "after a false start",
        "straight after a wrong one",
        "with a key after it",
        "fast",
        *["with a key that bounces"] * 3,
    ],
)
def test_a_call_as_people_key_it_acts_within_a_second(card, sound):
    assert send(card, sound)
    assert started(card) == ["alert"]


def test_a_lost_or_doubled_key_starts_nothing_and_leaves_no_good_code_in_the_log(card):
    keys = call(1)
    card.send(b"listen\r")
    card.run(2)
    for slip in (keys[:-1], keys[1:], keys[:4] + keys[3:], "4" + keys, keys[2:]):
        assert not send(card, slip)
    assert said(card, "ignored")[:2] == [
        "heard otp 47 with only 7 of a code's 8 digits",
        "heard dtmf 78xxxxxxx; that is not a page of this card",
    ]
    assert "47xxxxxxx," in str(card.events)
    assert not any(keys[i : i + 4] in str(card.events) for i in range(2, 7))
    card.command("")
    assert "no page has been heard" in refused(card, "adopt fire")
    assert send(card, keys)


@pytest.mark.parametrize(
    ("obstacle", "removal"),
    [("lockout", "lockout off"), ("set arm.page filter6", "set arm.page none")],
)
def test_a_code_that_was_refused_cannot_be_replayed_later(card, obstacle, removal):
    ok(card, obstacle)
    assert not send(card, call(1))
    ok(card, removal)
    power_cycle(card)
    assert [send(card, call(n)) for n in (1, 2)] == [0, 1]


def test_a_code_that_came_without_its_ctcss_cannot_be_replayed_with_it(make_card):
    card = make_card(*SETUP, "ctcss=100")
    assert not send(card, call(1))
    assert said(card, "ignored") == ["heard otp 47 with code 1; it needs CTCSS 100 Hz"]
    with_tone = [over(joined(0.3, keyed(call(n))), (100, 0.04)) for n in (1, 2)]
    assert [send(card, sound) for sound in with_tone] == [0, 1]


def test_a_flood_of_wrong_codes_is_a_fault_and_stops_nothing(card):
    rng = random.Random(2)
    flood = synth.dtmf("".join(f"47{rng.randrange(10**8):08}" for _ in range(120)), 0.05, 0.04)
    ok(card, "set alert.total 300")
    card.hold("start", card.now + 1, 0.1)
    card.hold("stop", 40, 0.1)
    writes = card.flash.writes
    assert send(card, joined(flood, synth.dtmf(call(1), 0.05, 0.04)))
    assert times(card.edges())[1] == pytest.approx(40.030, abs=0.005)
    assert len(said(card, "ignored")) == 21
    assert card.flash.writes - writes < 60
    assert faults(card) == ["a run of wrong codes was heard: someone may be guessing or replaying"]


def test_wrong_codes_cause_no_write_while_the_siren_sounds_and_are_logged_after(card):
    ok(card, "set alert.total 120")
    assert send(card, call(1))
    card.run(3)
    writes = card.flash.writes
    for slip in range(6):
        send(card, f"480000000{slip}")
    card.run(40)
    assert card.flash.writes == writes
    assert "a run of wrong codes" in faults(card)[0]
    send(card, call(1, "48", CANCEL_KEY))
    assert said(card, "ignored") == ["heard otp 48 with a wrong code (during the signal)"] * 6
    assert len(said(card, "fault")) == 1


def test_a_run_of_wrong_codes_is_forgotten_after_an_hour(card):
    for slip in range(5):
        send(card, f"470000000{slip}")
    codes = card.service.guard("codes").part
    card.at(card.now, lambda: codes.step(3_500_000))  # an hour of audio is slow to simulate
    assert faults(card) != ["none"]
    card.at(card.now, lambda: codes.step(100_000))
    assert faults(card) == ["none"]
    assert said(card, "recovered") == ["the one-time pages have no fault now"]


def test_a_few_slips_are_no_fault(card):
    for number in (1, 2):
        for slip in range(4):
            send(card, f"470000000{slip}")
        assert send(card, call(number))
    assert faults(card) == ["none"]


@pytest.mark.parametrize("old_keys", [0, 40], ids=["new", "too large for the directory"])
def test_no_cut_at_any_write_lets_a_code_work_twice(make_card, old_keys):
    first = make_card(*SETUP)
    for i in range(old_keys):
        ok(first, "set fire.key " + base64.b32encode(b"an old key, no. %4d" % i).decode())
        ok(first, "codes fire 2")
    first.run_until_idle()
    outcomes = set()
    for card in each_cut(make_card, bytes(first.flash.buffer), lambda card: send(card, call(1))):
        outcomes.add((len(card.edges()) // 2, send(card, call(1))))
        assert send(card, call(2))
        assert faults(card) == ["none"]
    assert {(0, True), (1, False)} <= outcomes <= {(0, True), (1, False), (0, False)}


@pytest.mark.parametrize("had_keys", [False, True])
def test_a_cut_at_any_write_leaves_the_old_key_and_page_or_the_new(make_card, had_keys):
    first = make_card(*(["alert.page=otp 11", "alert.key=" + CANCEL_KEY] if had_keys else []))
    lines = f"begin\rstage alert.key {KEY}\rstage alert.page otp 47\rcommit\r"
    outcomes = set()

    def act(card):
        card.send(lines.encode())
        card.run(2)

    for card in each_cut(make_card, bytes(first.flash.buffer), act):
        ok(card, "set alert.total 1")
        power_cycle(card)
        assert faults(card) == ["none"]
        outcomes.add((send(card, call(1, "11", CANCEL_KEY)), send(card, call(1))))
        ok(card, f"set fire.key {KEY[::-1]}")
        assert ok(card, "codes fire") == "fire: the next code is 1"
    assert outcomes == {(had_keys, False), (False, True)}


def test_with_failed_flash_the_siren_sounds_and_the_fault_says_so(card):
    card.run(1)
    card.flash.broken = True
    assert [send(card, call(1)), send(card, call(1))] == [1, 0]
    assert any(fault.startswith("a used code cannot be stored") for fault in faults(card))
    card.flash.broken = False
    card.run(61)
    assert not any("code" in fault for fault in faults(card))
    power_cycle(card)
    assert not send(card, call(1))


def slow_flash(card, then):
    """The next write takes 400 ms, and `then` is told when it began."""
    prog = card.flash.prog

    def slowly(*arguments):
        card.flash.prog = prog
        card.flash.busy_us += 400_000
        then(card.now)
        return prog(*arguments)

    card.run(1)
    card.flash.prog = slowly


def test_a_stop_while_a_start_waits_for_its_write_wins(card):
    slow_flash(card, lambda now: card.hold("stop", now + 0.1, 0.05))
    assert not send(card, call(1))
    assert said(card, "ignored") == ["otp 47, code 1; a cancel came after it"]


def test_the_slowest_write_still_leaves_it_within_a_second(card):
    began = []
    slow_flash(card, began.append)
    assert send(card, call(1))
    assert times(card.edges())[0] == pytest.approx(began[0] + 0.4, abs=0.02)


def test_a_failure_in_checking_codes_ends_no_signal_and_revives_no_code(card):
    ok(card, "set alert.total 60")
    card.run(1)
    card.flash.broken = True  # so that only RAM knows of the code
    assert send(card, call(1))
    card.service.guard("codes").part._books = None
    send(card, call(2))
    assert "the checking of codes has failed" in " ".join(faults(card))
    assert len(card.edges()) == 1
    ok(card, "stop")
    assert [send(card, call(n)) for n in (1, 3)] == [0, 1]


def test_a_cancel_does_not_wait_for_its_write(card):
    ok(card, "set alert.total 60")
    send(card, call(1))
    began = []
    slow_flash(card, began.append)
    send(card, call(1, "48", CANCEL_KEY))
    assert times(card.edges())[1] <= began[0]
    power_cycle(card)
    assert ok(card, "codes cancel") == "cancel: the next code is 2"


def test_no_way_of_setting_a_key_again_revives_its_codes(card):
    assert send(card, call(3))
    zero_padded = base64.b32encode(RFC_KEY + bytes(5)).decode()
    for lines in (
        ["set alert.key " + KEY.lower()],
        ["set alert.key hidden"],
        ["set alert.key none", "set alert.key " + zero_padded],
        ["set alert.key " + KEY[::-1], "set alert.key " + KEY],
        ["begin factory", "stage alert.page otp 47", "commit"],
        ["factory", "yes", "set fire.page otp 47", "set fire.key " + KEY],
    ):
        for line in lines:
            ok(card, line)
            if line.startswith("set"):
                power_cycle(card)
        assert not send(card, call(3))
        assert faults(card) == ["none"]
    assert send(card, call(4))
    assert ok(card, "codes") == "fire: the next code is 5"


def damaged(make_card, path, content):
    first = make_card(*SETUP)
    assert send(first, call(1))
    flash = Flash(bytes(first.flash.buffer))
    if content is None:
        flash.mount().remove(path)
    else:
        flash.write_file(path, content)
    return make_card(flash=flash)


def wrecks(kind, *bodies):
    sealed = [seal(kind, body) for body in (b"", b"\xff\n", b"x\n", b"a b c\n", *bodies)]
    return [None, b"", b"\xff" * 9000, seal(kind, b"x\n")[:-1], *sealed]


@pytest.mark.parametrize("content", wrecks("counts", b"a -1\n"), ids=range(9))
def test_a_lost_count_is_a_fault_and_revives_nothing(make_card, content):
    card = damaged(make_card, "/counts.dat", content)
    assert "alert has lost its count" in faults(card)[0]
    ok(card, "set alert.key none")
    assert "lost its count" in ok(card, "set alert.key " + KEY)
    assert [send(card, call(n)) for n in (1, 2)] == [0, 0]
    ok(card, "codes alert 3")
    assert faults(card) == ["none"]
    assert [send(card, call(n)) for n in (1, 3)] == [0, 1]


@pytest.mark.parametrize(
    "content", wrecks("keys", b"alert.key 00\n", b"slot " + b"31" * 20 + b"\n"), ids=range(10)
)
def test_a_lost_key_is_a_fault_and_its_count_waits_for_it(make_card, content):
    card = damaged(make_card, "/keys.dat", content)
    assert "alert has no key" in faults(card)[0]
    ok(card, "set alert.key " + KEY)
    assert faults(card) == ["none"]
    assert [send(card, call(n)) for n in (1, 2)] == [0, 1]


def test_keys_outlive_damaged_settings(make_card):
    card = damaged(make_card, "/settings.dat", b"junk")
    ok(card, "set alert.page otp 47")
    assert [send(card, call(n)) for n in (1, 2)] == [0, 1]


def test_a_key_never_comes_back_out(make_card):
    card = make_card("alert.page=otp 47")
    groups = " ".join(KEY[i : i + 4] for i in range(0, 32, 4))
    slips = [
        *("set alert.key %s1", "set alert.key %sA", "set fire.key %s", "set alert.key%s"),
        *("alert.key %s", "alert.key=%s", "set alert.page %s", "set alert.page otp 47 %s", "%s"),
        *("set alert.total %s", "set format %s", "set invert %s", "set alert.kye %s", "help %s"),
        *("get alert.key %s", "codes alert %s", "codes %s", "lockout %s", "dip alert %s"),
    ]
    replies = [ok(card, "set alert.key " + CANCEL_KEY), ok(card, "set alert.key " + groups)]
    replies += [refused(card, slip % text) for slip in slips for text in (KEY, groups)]
    replies += [ok(card, line) for line in ("get", "status", "help alert.key", "codes", "log all")]
    assert "alert.key = hidden (was none)" in replies[-1]
    assert "alert.key = hidden (was another)" in replies[-1]
    drive = card.chip.files
    for name in set(drive.os.listdir()) - {"keys.dat"}:
        with drive.fs.open(name, "rb") as file:
            replies.append(file.read().decode())
    for reply in replies:
        for secret in (KEY[4:12].lower(), RFC_KEY.hex()[:8], RFC_KEY.decode()[:8]):
            assert secret not in reply.lower().replace(" ", "")


@pytest.mark.parametrize(
    ("assignments", "cause"),
    [
        (["fire.page=otp"], "1 to 8 DTMF keys"),
        (["fire.page=otp 5?"], "no wildcard"),
        (["fire.page=otp 5812345678"], "not written here"),
        (["fire.page=otp 47"], "two meanings"),
        (["fire.page=otp 471"], "two meanings"),
        (["alert.page=otp 47 or otp 4"], "two meanings"),
        (["fire.page=dtmf 4?12"], "two meanings"),
        (["fire.page=dtmf 4712345678#"], "two meanings"),
        (["fire.key=" + KEY + "AAAAAAAA"], "a key of its own"),
        (["fire.key=" + KEY[:15]], "16 to 103 characters"),
        (["fire.key=" + KEY[:30]], "one is missing"),
        (["fire.key=" + KEY[:4] + "0" + KEY[5:]], "character 5"),
        (["fire.key=" + "A" * 32], "no secret"),
        (["fire.key=" + KEY + " east side"], "nothing after it"),
        (["otp.digits=5"], "6 to 8"),
    ],
)
def test_what_cannot_work_is_refused(assignments, cause):
    with pytest.raises(Refused, match=cause):
        Settings().changed(text.split("=", 1) for text in (*SETUP, *assignments))


def test_plain_pages_work_beside_one_time_pages(make_card):
    card = make_card(*SETUP, "fire.page=dtmf 47#", "fire.total=1", "growl.page=dtmf 58123")
    for keys in ("47#", call(1), "58123"):
        send(card, keys)
    assert started(card) == ["fire", "alert", "growl"]
    assert not said(card, "ignored")


def test_a_page_that_can_be_replayed_beside_a_one_time_page_is_warned_of(card):
    reply = ok(card, "set alert.page OTP47 or filter1/filter2")
    assert "warning: alert.page has otp 47, but also filter1/filter2, which anyone can" in reply
    assert "warning" not in ok(card, "set alert.page otp 47 or otp 10")
    assert "note: fire has no key" in ok(card, "set fire.page otp 5")
    assert "shorter than the 128 bits" in ok(card, "set fire.key JBSWY3DPEHPK3PXP")


def test_a_change_of_settings_loses_no_call_that_is_arriving(card):
    card.send(b"set fire.total 9\r", card.now + 0.5)
    assert send(card, call(1))
