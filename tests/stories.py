"""Words that the tests share."""

from itertools import pairwise

import pytest

# First and second tone of each format as an encoder sends them, and the hold time.
SENT = {
    "motorola": (1.0, 3.0, 1.5),
    "motorola-fast": (0.4, 0.8, 0.6),
    "motorola-battery": (2.7, 0.8, 0.6),
    "ge": (1.0, 1.2, 0.8),
    "plectron-fast": (0.75, 0.25, 0.18),
    "plectron-slow": (3.0, 0.25, 0.18),
    "loose": (1.0, 3.0, 0.2),
}


def page(card, at, first=1, second=2, lengths=(1.0, 3.0), gap=0.0):
    """Two filter lines in turn. Returns when the second ends."""
    card.hold(f"filter{first}", at, lengths[0])
    card.hold(f"filter{second}", at + lengths[0] + gap, lengths[1])
    return at + lengths[0] + gap + lengths[1]


def chatter(card, line, at, seconds, on, off):
    for i in range(int(seconds / (on + off))):
        card.hold(line, at + i * (on + off), on)


def times(edges):
    """When the relay closed, opened, closed..."""
    assert [on for _, on in edges] == [i % 2 == 0 for i in range(len(edges))]
    return [t for t, _ in edges]


def at(*moments, within=0.010):
    return pytest.approx(list(moments), abs=within)


def relay(card, until, number=1):
    card.run_until(until)
    return times(card.edges(number))


def said(card, event):
    """The details of each such event."""
    return [e.get("detail", "") for e in card.events if e["event"] == event]


def started(card):
    return [e["function"] for e in card.events if e["event"] == "start"]


def screen(card):
    """The lines that the console has shown."""
    return [event["text"] for event in card.events if event["event"] == "console"]


def ok(card, line):
    """Types a command that must work. Returns the rest of its reply as one text."""
    *reply, last = card.command(line)
    assert last == "ok", [*reply, last]
    return "\n".join(reply)


def refused(card, line):
    last = card.command(line)[-1]
    assert last.startswith("error: ")
    return last


def faults(card):
    """As `status` shows them."""
    return [line[7:] for line in ok(card, "status").split("\n") if line.startswith("fault: ")]


def faults_now(card):
    """Without typing anything, so that no time passes."""
    return card.service.faults()


def blinks(card, colour):
    """How many times it lights in four seconds, and for what share of them."""
    lit = []
    for _ in range(81):
        card.run(0.05)
        lit.append(bool(card.leds() & colour))
    return sum(b and not a for a, b in pairwise(lit)), sum(lit[1:]) / 80


def abandon_a_selftest(card):
    card.send(b"selftest\r")
    for step in range(9):  # skips the LEDs and the filters
        card.send(b"\r", at=1 + step)
    card.run_until(72)
