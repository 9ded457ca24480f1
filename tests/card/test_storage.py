"""Settings and the log on a real littlefs, with the power cut at every write."""

import pytest

from sirencard.hardware import leds
from sirencard.storage import store
from sirencard.storage.sealed import seal
from sirensim.card import Card
from tests.card.drive import FORMAT_1, each_cut, format_1_flash, records
from tests.stories import at, chatter, ok, page, refused, relay


@pytest.mark.parametrize("stored", [[], ["alert.total=11"]])
@pytest.mark.parametrize("large", [False, True])
def test_a_cut_at_any_write_leaves_the_old_settings_or_the_new(make_card, stored, large):
    if large:  # too large to live inside littlefs's directory
        functions = ("attack", "fire", "growl", "aux1", "aux2")
        stored = stored + [
            f"{name}.page=" + " or ".join(f"dtmf 1234567890{i}{j}" for j in range(4))
            for i, name in enumerate(functions)
        ]
        stored += [f"{name}.{key}=7" for name in functions for key in ("on", "off", "total")]
    first = make_card(*stored)
    old = ok(first, "get")
    found = set()

    def act(card):
        card.send(b"set alert.total 22\r")
        card.run(2)

    for card in each_cut(make_card, bytes(first.flash.buffer), act):
        assert "fault: none" in ok(card, "status")
        found.add(ok(card, "get"))
    before = "alert.total = 11" if "alert.total=11" in stored else "alert.total = 180"
    assert found == {old, old.replace(before, "alert.total = 22")}


def exercise(card, cycles):
    """Starts and stops. A power cut now and then renews the allowance of writes."""
    for cycle in range(1, cycles + 1):
        card.hold("start", card.now + 0.2, 0.1)
        card.hold("stop", card.now + 0.5, 0.1)
        card.run(1)
        if cycle % 80 == 0:
            card.power_off(card.now, 0.1)
            card.run(2)


@pytest.mark.parametrize("history", [0, 170], ids=["new", "about to rotate"])
def test_a_cut_at_any_write_keeps_the_log_whole(make_card, history):
    first = make_card()
    exercise(first, history)
    old = records(first)
    rotated = False
    for card in each_cut(make_card, bytes(first.flash.buffer), lambda card: exercise(card, 7)):
        now = records(card)
        assert now[: len(old)] == old
        assert [int(record[0]) for record in now] == list(range(1, len(now) + 1))
        starts = sum(record[3] == "start" for record in now)
        assert f"alert: {starts}\n" in ok(card, "counters")
        assert "fault" not in [record[3] for record in now]
        rotated |= "log.2" in card.flash.mount().listdir("/")
    assert rotated == bool(history)


@pytest.mark.parametrize("signal", [[], ["alert.on=0.1", "alert.off=0.1"]])
def test_a_start_is_on_flash_within_two_seconds_even_beside_chatter(make_card, signal):
    card = make_card(*signal)
    chatter(card, "button2", 0.1, 400, on=0.02, off=0.01)
    for i in range(150):  # uses up the allowance for lesser events
        card.hold(("stop", "cancel_a")[i % 2], 1 + 2 * i, 0.1)
    card.hold("start", 390, 0.1)
    card.power_off(392.03, 1)
    card.run_until(405)
    assert ["start", "alert", "contact", "start"] in [record[3:] for record in records(card)]


def test_chatter_on_start_and_stop_cannot_wear_the_flash(make_card):
    card = make_card()
    chatter(card, "start", 1, 1200, on=0.1, off=0.3)
    chatter(card, "stop", 1.2, 1200, on=0.1, off=0.3)
    card.run_until(600)
    before = sum(card.flash.erases.values())
    card.run_until(1200)
    assert sum(card.flash.erases.values()) - before <= 10  # one a minute
    card.run(120)
    assert "alert: 3000\n" in ok(card, "counters")
    assert "came too fast to be kept" in ok(card, "log all")


@pytest.mark.parametrize("what", ["page", "lockout"])
def test_chatter_cannot_keep_a_paged_start_or_a_lockout_off_the_flash(card, what):
    chatter(card, "start", 1, 100, on=0.1, off=0.3)
    chatter(card, "stop", 1.2, 100, on=0.1, off=0.3)
    if what == "page":
        page(card, 102)
        card.run_until(106.5)
    else:
        card.run_until(102)
        ok(card, "lockout")
    card.power_off(card.now, 1)
    card.run(4)
    assert ("start alert (page)" in ok(card, "log")) == (what == "page")
    assert ("lockout: off" in ok(card, "status")) == (what == "page")
    assert "boot 2 +0.0 s  boot: power came on" in ok(card, "log")


def test_a_chattering_stop_does_not_flush_out_the_history(card):
    card.hold("start", 1, 0.1)
    chatter(card, "stop", 5, 200, on=0.1, off=0.1)
    card.hold("start", 210, 0.1)
    card.run_until(212)
    assert [record[3] for record in records(card)][1:] == [
        "start", "cancel", "cancel", "cancel", "cancel", "repeated", "start"
    ]  # fmt: skip
    assert "the last event came 996 more times" in ok(card, "log")


def test_the_log_is_bounded_and_keeps_the_newest(card):
    exercise(card, 1200)
    numbers = [int(record[0]) for record in records(card)]
    assert numbers == list(range(numbers[0], 2417))
    assert 1300 < len(numbers) < 2000
    fs = card.flash.mount()
    assert sum(fs.stat(name).size for name in fs.listdir("/")) < 110_000
    assert [line.split()[0] for line in ok(card, "log 2").split("\n")] == ["2415", "2416"]


def damaged(make_card, path, spoil):
    first = make_card("alert.total=5", "invert=stop")
    exercise(first, 10)
    first.close()
    data = spoil(first.flash.read_file(path))
    if data is None:
        first.flash.mount().remove(path)
    else:
        first.flash.write_file(path, data)
    return make_card(flash=first.flash, active_high=["stop"])


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: data.replace(b"=5", b"=6"), "bad checksum"),
        (lambda data: data[:-3], "bad checksum"),
        (lambda data: b"\xff" * 9000, "bad checksum"),
        (lambda data: b"", "empty file"),
        (lambda data: None, "the file is missing"),
        (lambda data: data.replace(b"settings 1", b"settings 2"), "another version"),
        (lambda data: seal("settings", b"colour=red\n"), "unknown setting"),
    ],
)
def test_unreadable_settings_turn_pages_off_and_leave_the_buttons(make_card, spoil, cause):
    card = damaged(make_card, store.PATH, spoil)
    page(card, 1)
    card.hold("button2", 8, 0.1)
    card.hold("start", 10, 0.1)
    card.hold("stop", 11, 0.1)
    assert relay(card, 12) == at(10.03, 11.03)
    assert cause in ok(card, "status")
    red = 0
    for _ in range(40):
        card.run(0.1)
        red += bool(card.leds() & leds.RED)
    assert red in (2, 3)
    card.power_off(card.now, 1)
    card.run(3)
    assert "pages are off" in ok(card, "status")


def test_a_deleted_settings_file_is_no_factory_reset(card):
    for total in (5, 6):
        ok(card, f"set alert.total {total}")
    card.close()
    fs = card.flash.mount()
    assert "settings.bad" not in fs.listdir("/")
    fs.remove(store.PATH)
    with Card(flash=card.flash) as again:
        assert "the file is missing" in ok(again, "status")
        ok(again, "set alert.total 7")


def test_mending_one_setting_does_not_bring_back_factory_pages(make_card):
    card = damaged(make_card, store.PATH, lambda data: data + b"?")
    assert "other settings were lost" in ok(card, "set alert.total 9")
    assert "fault: none" in ok(card, "status")
    card.power_off(card.now, 1)
    page(card, 5)
    assert relay(card, 10) == []
    assert b"alert.total=5" in card.flash.read_file("/settings.bad")


@pytest.mark.parametrize("spoil", [lambda data: data[:-2], lambda data: None])
def test_a_damaged_journal_is_reported_and_the_archive_goes_on(make_card, spoil):
    card = damaged(make_card, "/log.now", spoil)
    numbers = [int(record[0]) for record in records(card)]
    assert len(numbers) > 15
    assert numbers == list(range(1, len(numbers) + 1))
    assert "the counters and newest events were lost" in ok(card, "log")


def test_one_damaged_record_costs_only_itself(make_card):
    card = damaged(make_card, "/log.1", lambda data: data.replace(b"\n3\t", b"\n9\t"))
    assert [int(record[0]) for record in records(card)][:4] == [1, 2, 4, 5]


def test_a_flash_that_cannot_be_written_stops_no_siren(make_card):
    card = make_card("alert.total=5")
    card.flash.broken = True
    assert "nothing was changed" in refused(card, "set alert.total 9")
    page(card, 1)
    assert relay(card, 10) == at(3.5, 8.5)
    assert "the log cannot be written" in ok(card, "status")


def test_files_in_format_1_open_whole(make_card):
    card = make_card(flash=format_1_flash())
    stored = (FORMAT_1 / "settings.dat").read_text().splitlines()[1:]
    assert {line.replace("=", " = ") for line in stored} <= set(ok(card, "get").split("\n"))
    assert "alert: 6\n" in ok(card, "counters")
    assert [record[3] for record in records(card)].count("start") == 6
    assert "fault: none" in ok(card, "status")
