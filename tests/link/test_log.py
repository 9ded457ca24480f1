"""The log, and its clock times. A card is plugged in at noon, UTC."""

import csv
import io
from datetime import datetime

import pytest

DAY = 86_400


def seconds_past_noon(record):
    noon = datetime.fromisoformat("2026-07-01T12:00Z")
    return record["time"] and (datetime.fromisoformat(record["time"]) - noon).total_seconds()


def starts(sirenctl):
    events = sirenctl("log", "--json").events
    return [seconds_past_noon(record) for record in events if record["event"] == "start"]


def sound_at(card, when):
    card.hold("start", at=when, seconds=0.2)
    card.run_until(when + 10)


def test_a_boot_that_was_read_stays_dated_and_another_is_left_undated(plug_in, sirenctl):
    card = plug_in("alert.total=2")
    sound_at(card, 20)
    assert starts(sirenctl) == pytest.approx([20], abs=1)
    for cut in (40, 70):
        card.power_off(at=cut, seconds=5)
        sound_at(card, cut + 15)
    first, second, third = starts(sirenctl)
    assert second is None
    assert [first, third] == pytest.approx([20, 85], abs=1)
    assert "time unknown         boot 2" in sirenctl("log").out


def test_reading_the_log_again_adds_no_more_anchors(plug_in, sirenctl):
    plug_in()
    sirenctl("log")
    sirenctl("log")
    assert sirenctl("log").out.count("clock") == 1


def test_an_anchor_from_a_computer_with_the_wrong_date_is_overruled(plug_in, cable, sirenctl):
    sound_at(plug_in("alert.total=2"), 5)
    cable.epoch -= 400 * DAY
    sirenctl("log")
    cable.epoch += 400 * DAY
    cable.card.run(60)
    assert starts(sirenctl) == pytest.approx([5], abs=1)


def test_a_computer_that_thinks_it_is_1970_dates_nothing(plug_in, cable, sirenctl):
    plug_in()
    cable.epoch = 0
    result = sirenctl("log", "--json")
    assert [record["time"] for record in result.events] == [None]
    assert "clock is not set" in result.err


def test_csv_holds_no_formula(plug_in, sirenctl, tmp_path):
    card = plug_in()
    for detail in ("=1+1", "-2", "@a", "+3", 'near, "miss"; =4'):
        card.service.log.add("fault", "", "line", detail)
    assert sirenctl("log", "--last", 5, "--csv", tmp_path / "log.csv").status == 0
    rows = list(csv.DictReader(io.StringIO((tmp_path / "log.csv").read_text())))
    assert [row["detail"] for row in rows] == ["'=1+1", "'-2", "'@a", "'+3", 'near, "miss";\' =4']
    assert rows[0]["time_utc"].startswith("2026-07-01 1")


def test_a_long_log_is_read_whole(plug_in, sirenctl):
    card = plug_in("alert.total=0.5")
    for second in range(1, 91):
        card.hold("start", at=second, seconds=0.1)
    card.run_until(95)
    result = sirenctl("log", "--csv")
    assert (result.out.count(",start,alert,contact,"), result.err) == (90, "")


def test_a_pulled_cable_leaves_the_last_export(plug_in, cable, sirenctl, tmp_path):
    plug_in()
    cable.pull_after = b"log all raw"
    (tmp_path / "log.csv").write_text("last year")
    result = sirenctl("log", "--csv", tmp_path / "log.csv")
    assert (result.status, (tmp_path / "log.csv").read_text()) == (1, "last year")
    assert "lost the card on COM7" in result.err
