"""Other stations' pages cannot push the card's own history out of its log."""

import itertools

from sirencard.storage.sealed import checksum
from sirensim.flash import Flash
from tests.card.drive import format_1_flash, records
from tests.stories import ok, page, said

MATTER = ("start", "cancel", "fault", "set")


def log(card, events):
    """Puts events in the log as fast as it takes them, with hours between for its allowances."""
    for number, event in enumerate(events):
        card.service.report(*event)
        if number % 8 == 7:
            card.service.log.advance(3_600_000)
            card.run(0.3)
            while card.service and card.service.log.archive_due(False):
                card.run(0.1)
    card.run(1)


def near_misses(count):
    heard = "heard filter3 for 1.0 s then filter{} for 3.0 s; that is not a page of this card"
    return [("ignored", "", "page", heard.format(n % 2 + 4)) for n in range(count)]


def test_a_start_and_its_cancel_outlast_500_near_misses_on_the_lines(card):
    card.hold("start", 1, 0.1)
    card.hold("stop", 2, 0.1)
    ok(card, "set fire.total 7")
    for number in range(500):
        page(card, card.now + 1, 1, 3 + number % 2)
        card.run(8)
        card.service.log.advance(300_000)
    kept = records(card)
    assert len(said(card, "ignored")) >= 500 > len(kept)
    assert {"start", "cancel", "set"} <= {record[3] for record in kept}


def test_a_busy_channel_that_has_filled_the_journal_leaves_room_for_a_cancel(card):
    card.hold("start", 1, 0.1)
    for event in near_misses(300):  # far past their allowance of writes
        card.service.report(*event)
        card.run(0.2)
    card.hold("stop", card.now + 0.1, 0.1)
    card.power_off(card.now + 2, 1)
    card.run(6)
    assert ["cancel", "alert", "contact", "stop"] in [record[3:] for record in records(card)]


def test_the_last_thousand_are_kept_however_long_they_are(card):
    ours = [(MATTER[n % 4], "", "console", f"{n} " + "x" * 155) for n in range(1700)]
    log(card, [e for one in ours for e in (one, ("end", "alert", "timer", one[3]))])
    log(card, near_misses(400))
    kept = records(card)
    details = [record[6] for record in kept if record[3] in MATTER]
    assert 1000 <= len(details) < 1400
    assert details == [event[3] for event in ours[-len(details) :]]
    fs = card.flash.mount()
    assert sum(fs.stat(name).size for name in fs.listdir("/")) < 500_000


def test_the_starts_in_a_format_1_log_are_kept_too(make_card):
    card = make_card(flash=format_1_flash())
    before = [record for record in records(card) if record[3] in MATTER]
    log(card, near_misses(500))
    assert [record for record in records(card) if record[3] in MATTER] == before
    assert len(before) > 6
    assert "log thinned up to" in ok(card, "counters")


def test_a_cut_at_any_write_while_old_events_are_sifted_loses_none(make_card):
    def lines(first, count):
        texts = [
            f"{n}\t1\t{n}.0\t{('ignored', 'start')[n % 2]}\t\tpage\t{'x' * 120}".encode()
            for n in range(first, first + count)
        ]
        return b"".join(text + b"\t" + checksum(text) + b"\n" for text in texts)

    image = Flash()
    image.write_file("/log.2", lines(1, 100))
    image.write_file("/log.1", lines(101, 110))
    for write in itertools.count():
        card = make_card(flash=Flash(bytes(image.buffer)))
        card.flash.cut_at = card.flash.writes + write
        for event in near_misses(4):
            card.service.report(*event)
        card.run(5)
        card.flash.cut_at = None
        card.run(2)
        cut = said(card, "boot")
        log(card, near_misses(16))
        numbers = [int(record[0]) for record in records(card) if record[3] == "start"]
        assert numbers == list(range(1, 211, 2))
        card.close()
        if not cut:
            break
    assert write > 10
    assert "log.kept.100.50" in card.flash.mount().listdir("/")
