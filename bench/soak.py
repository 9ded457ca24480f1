"""Random pages, near misses, contacts, console lines, power cuts and failures.

They are played to the whole simulated card, and its relay pins are compared
with rules.py. Two things make years of it affordable. While nothing is due,
the loop's naps are stretched to at most 240 ms. While the card is idle, long
waits are handed to its logic in one piece.
"""

import argparse
import gc
import os
import random
import sys
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from functools import partial
from multiprocessing import Pool
from typing import Any

from bench.failures import FAILURES, Failure
from bench.rules import Function, Rules, after_run_on
from sirencard.hardware import pins
from sirencard.settings import Settings
from sirensim.card import Card, Event
from sirensim.chip import TICKS_PERIOD

PAGES = {"alert": (1, 2), "attack": (1, 3), "fire": (4, 2), "cancel": (2, 1), "growl": (5,)}
ARMING = {"arm": (3, 4), "disarm": (4, 3)}
STRANGERS = ((2, 3), (3, 1), (6, 2), (1, 6), (4, 1))
CONTACTS = {"start": "alert", "button1": "attack", "button2": "fire"}
CANCELS = ("stop", "cancel_a", "cancel_b", "cancel_c", "decoder_cancel")
# The shortest and longest first tone, and the hold time.
FORMATS = {
    "motorola": (600, 1400, 1500),
    "motorola-fast": (300, 550, 600),
    "motorola-battery": (2000, 3400, 600),
    "ge": (600, 1400, 800),
    "plectron-fast": (500, 1000, 180),
    "plectron-slow": (2200, 3800, 180),
}
LATE_MS = 10
_INPUTS = sum(1 << gpio for gpio in pins.INPUTS.values())
_TEST_MS = 30  # the input test, with the time that the inputs take to settle
_PAGE_MS = 9000  # the longest from a page's first edge to its start
_APART_MS = 700  # between one page and the next


class Broken(Exception):
    """The card did not do as the rules say."""


def _written(lines: tuple[int, ...]) -> str:
    return "/".join(f"filter{line}" for line in lines)


def _footprint(root: object) -> int:
    """Bytes in the firmware's objects, and in the containers that they hold."""
    seen, total, queue = set(), 0, [root]
    while queue:
        thing = queue.pop()
        ours = type(thing).__module__.startswith("sirencard")
        if id(thing) not in seen and (ours or type(thing) in (list, tuple, dict, str, bytes, int)):
            seen.add(id(thing))
            total += sys.getsizeof(thing)
            queue += gc.get_referents(thing)
    return total


class Soak:
    def __init__(self, seed: int) -> None:
        self.tally: Counter[str] = Counter()
        self.worst: Counter[str] = Counter()
        self.random = random.Random(seed)
        self.format = "motorola"
        self.rules = Rules({})
        self.edges: dict[int, list[int]] = {1: [], 2: []}
        self.stalls: list[tuple[int, int]] = []
        self.line_edges: list[int] = []
        self.input_tests: list[int] = []
        self.echo_at = self.rested_at = 0
        self.typed = ""
        self.false_faults: list[str] = []
        settings = Settings().changed((f"{k}.page", _written(v)) for k, v in PAGES.items())
        self.monitored = seed % 2 == 1
        if self.monitored:
            settings = settings.changed(
                [("monitor", "yes"), ("report.call", f"n0call-{seed % 16}")]
            )
        self.failing = False
        self.awake_until = 0  # no nap is stretched while a fault is being timed
        self.card = card = Card(settings, on_event=self._event)
        self._nap, self._stall = card.chip.sleep_ms, card.chip.stall
        vars(card.chip).update(sleep_ms=self._doze, stall=self._timed_stall)
        self._write = card.board.write
        vars(card.board).update(write=self._watched_write)
        self.power_cut()
        for name in ("alert", "attack", "fire", "growl"):
            self._set_function(name)

    @property
    def now(self) -> int:
        return self.card.clock.now // 1000

    def _event(self, event: Event) -> None:
        if event["event"] == "relay":
            self.edges[event["relay"]].append(round(event["t"] * 1000))
        elif event["event"] == "start":
            self.tally["starts"] += 1
        elif "not been clear" in event.get("detail", "") and self.now - self.rested_at > 60_000:
            self.tally["busy channels"] += 1  # true: the pages have come with no rest
        elif event["event"] == "fault" and not self.failing and event["source"] != "log":
            self.false_faults.append(event["detail"])
        elif event["event"] == "sent":
            self.tally["reports"] += 1
        elif event.get("text") == self.typed:
            self.echo_at = self.now
        elif event["event"] == "boot" and event["detail"] != "power came on":
            self.tally["crashes"] += 1

    def _doze(self, ms: int) -> None:
        service = self.card.service
        free = ms > 15 and self.now >= self.awake_until
        # A line may have changed during an I2C transfer, after the core last looked.
        if service and free and self.card._wires.levels & _INPUTS == service.core.levels:
            controller = service.controller
            # A tone shows in `due` only once it has been on for 60 ms.
            young = any(
                controller.tracker._credit[i] < 60 for i in range(6) if controller.active >> i & 1
            )
            spare = min(controller.due() - 1, (self.card.clock.next_action() // 1000) - self.now)
            ms = max(ms, min(spare, 100 if young else 240))
        self._nap(ms)

    def _timed_stall(self, us: int) -> None:
        self.stalls.append((self.now, self.now + us // 1000 + 1))
        self._stall(us)

    def _watched_write(self, gpio: int, high: bool) -> None:
        if high and gpio == pins.PULSE:
            self.input_tests.append(self.now)
        self._write(gpio, high)

    def _hold(self, line: str, at: int, ms: int, dropout: int = 0) -> None:
        if dropout:
            self._hold(line, at, ms // 3)
            at, ms = at + ms // 3 + dropout, ms - ms // 3 - dropout
        self.card.hold(line, at / 1000, ms / 1000)
        self.line_edges += [at, at + ms]

    def _run_to(self, end: int) -> None:
        self.card.run_until(end / 1000)

    def _type(self, line: str, works: bool = True) -> None:
        self.typed = line
        reply = self.card.command(line)
        if (reply[-1] == "ok") != works:
            raise Broken(f"{line!r} was answered {reply}")
        self.tally["console lines"] += 1

    def _set_function(self, name: str) -> None:
        pick = self.random.choice
        total, on, off = pick((1, 5, 20, 45, 120)), pick((1, 7, 30)), pick((0, 0, 1, 12))
        relay, priority = pick(("1", "2", "both")), pick((1, 2, 3))
        values = {"total": total / 10, "on": on / 10, "off": off / 10}
        self._type("begin")
        for key, value in {**values, "relay": relay, "priority": priority}.items():
            self._type(f"stage {name}.{key} {value}")
        self._type("commit")
        relays = (1, 2) if relay == "both" else (int(relay),)
        self.rules.functions[name] = Function(total * 100, on * 100, off * 100, relays, priority)

    def _contact(self, at: int) -> tuple[int, list[tuple[int, int, str]]]:
        """Returns when it is over, and what it asks: when, until when it holds, and what."""
        line = self.random.choice((*CONTACTS, self.random.choice(CANCELS)))
        ms = self.random.choice((1, 29, 30, 31, 100, 900))
        self._hold(line, at, ms)
        self.tally["contacts"] += 1
        asks = [(at + 30, 0 if line in CONTACTS else at + ms + 30, CONTACTS.get(line, "cancel"))]
        return at + ms + 40, asks if ms >= 30 else []

    def _play(
        self,
        end: int,
        asks: list[tuple[int, int, str]],
        page: tuple[int, str] | None,
        since: int | None = None,
    ) -> None:
        """A contact that counts in the same millisecond as a page goes first."""
        due = [(at, False, held, what) for at, held, what in asks]
        for at, by_page, held, what in sorted(
            due + ([(page[0], True, 0, page[1])] if page else [])
        ):
            self.rules.held_until = max(self.rules.held_until, held)
            self.rules.ask(at, what, by_page, since if by_page else None)
        self._run_to(end)

    def contact(self) -> None:
        end, asks = self._contact(self.now + self.random.randrange(2, 300))
        self._play(end, asks, None)

    def page(self, flaw: str = "") -> None:
        between, pick = self.random.randint, self.random.choice
        pages = PAGES | (ARMING if self.rules.needs_arming else {})
        what = pick(list(pages))
        lines = pick(STRANGERS) if flaw == "stranger" else pages[what]
        shortest, longest, hold = FORMATS[self.format]
        first, gap = pick((shortest, longest, between(shortest, longest))), between(-170, 400)
        second = hold + pick((0, between(0, 1500)))
        at = self.now + 2
        if len(lines) == 1:
            first, gap, hold, second = 0, 0, 6000, between(6000, 8000)
            flaw = "second short" if flaw else ""
        if flaw == "first short":
            first = between(1, shortest - 1)
        elif flaw == "first long":
            first = between(longest + 1, longest + 2000)
        elif flaw == "second short":
            second = between(1, hold - 1)
        elif flaw == "gap":
            gap = between(401, 1500)
        elif flaw == "overlap":
            gap, second = -between(201, first), second + first
        gap = max(gap, -first)
        second_at = at + first + gap
        if first:
            self._hold(f"filter{lines[0]}", at, first, between(0, 150) * (first > 500))
        if flaw == "chatter":
            for start in range(second_at, second_at + second, 90):
                self._hold(f"filter{lines[-1]}", start, between(1, 50))
        else:
            breaks = second > 500 and second // 3 + 150 < hold
            self._hold(f"filter{lines[-1]}", second_at, second, between(0, 150) * breaks)
        end = max(at + first, second_at + second) + _APART_MS
        over, asks = self._contact(between(at, end)) if self.random.random() < 0.2 else (0, [])
        self.tally["near misses" if flaw else "pages"] += 1
        self._play(max(end, over), asks, None if flaw else (second_at + hold, what))

    def run_on(self) -> None:
        """Another station's page ends on the first tone of ours, with no pause."""
        between, pick = self.random.randint, self.random.choice
        if self.format != "motorola":
            return
        pages = PAGES | (ARMING if self.rules.needs_arming else {})
        what = pick([name for name, lines in pages.items() if len(lines) == 2])
        first = pick((3600, 4400, between(3600, 4400)))
        second = pick((2599, 2600, 3400, 3401, between(2600, 3400), between(1000, 8000)))
        at = self.now + 2
        second_at = at + 1000 + first + between(-170, 400)
        self._hold("filter6", at, 1000 * between(0, 1) or 1)  # its own first may have no filter
        self._hold(f"filter{pages[what][0]}", at + 1000, first, between(0, 150))
        breaks = second // 3 + 150 < 1500 and second > 2000
        self._hold(f"filter{pages[what][1]}", second_at, second, between(0, 150) * breaks)
        end = second_at + second + _APART_MS
        over, asks = self._contact(between(at, end)) if self.random.random() < 0.5 else (0, [])
        moment = after_run_on(what, second_at, second)
        self.tally["pages" if moment else "near misses"] += 1
        self.tally["first tones that ran on"] += 1
        self._play(max(end, over), asks, (moment, what) if moment else None, second_at + 1500)

    def near_miss(self) -> None:
        flaws = (
            "first short",
            "first long",
            "second short",
            "gap",
            "overlap",
            "chatter",
            "stranger",
        )
        self.page(self.random.choice(flaws))

    def console(self) -> None:
        rules, pick = self.rules, self.random.choice
        match self.random.randrange(20):
            case 0:
                self._set_function(pick(list(rules.functions)))
            case 1:
                self.format = pick(list(FORMATS))
                self._type("set format " + self.format)
            case 2:
                rules.needs_arming, rules.armed_until = not rules.needs_arming, 0
                for name in sorted(ARMING, reverse=not rules.needs_arming):
                    text = _written(ARMING[name]) if rules.needs_arming else "none"
                    self._type(f"set {name}.page {text}")
            case 3:
                self._type("lockout 10")
                rules.stop(self.echo_at)
                rules.locked_until = self.echo_at + 600_000
                self.page()
                self.wait(601_000)
            case 4 | 5 | 6:
                self._type("stop")
                rules.stop(self.echo_at)
            case 7 | 8:
                self._type(pick(("status", "counters", "get alert", "log 2", "no")))
            case _:
                self._type(
                    pick(("yes", "set alert.total 0", "start", "x" * 30, "set", "\\")), False
                )

    def power_cut(self) -> None:
        card, at = self.card, self.now + self.random.randrange(1, 500)
        card.power_off(at / 1000 + 0.0005, self.random.choice((0.01, 1)))
        self.rules.reset(at)
        self._run_to(at + 1)
        card.chip.ticks_offset_ms = TICKS_PERIOD - at - self.random.randrange(200_000)
        self._run_to(at + 3000)
        self._pass_the_input_test()
        self.tally["power cuts"] += 1

    def dip(self) -> None:
        self.card.fail("supply_off", self.card.now + 0.01, self.random.randint(1, 200) / 1000)
        self.card.run(0.6)
        self.tally["dips of the 12 V"] += 1

    def failure(self, word: str = "") -> None:
        """It must show as a fault, and go. Pages and contacts go on, if it spares them."""
        card = self.card
        known = [word for word in FAILURES if self.monitored or not FAILURES[word].of_the_site]
        word = word or self.random.choice(known)
        failure = FAILURES[word]
        self.wait()
        self._type("prove")
        self.failing, self.awake_until = True, self.now + round(1000 * failure.within_s)
        card.at(card.now, partial(card.failures.set, word, True))
        self._provoke(failure, False)
        card.run(failure.within_s)
        if not any(failure.says in fault for fault in card.service.faults()):
            raise Broken(f"{word} shows as {card.service.faults()} at {self.now} ms")
        if word != "output_stuck" and len(self.edges[1]) != 2 * (word == "motor_dead"):
            raise Broken(f"{word} moved the relay at {self.edges[1]} ms")
        self.edges[1].clear()
        for _ in range(3 * failure.spares_pages):
            self.random.choice((self.page, self.contact))()
        card.run(5)
        if card.monitor.closed:
            raise Broken(f"the trouble contact is closed despite {word} at {self.now} ms")
        self._run_to(max(self.now, self.rules.ends_at()) + 1000)
        self.rules.stop(self.now)
        self._compare()
        card.at(card.now, partial(card.failures.set, word, False))
        card.run(failure.within_s)
        self._provoke(failure, True)
        card.run(1)
        if card.service.faults():
            raise Broken(f"{card.service.faults()} has outlasted {word}, at {self.now} ms")
        self.edges[1].clear()
        self.failing = False
        self.tally["failures"] += 1

    def _provoke(self, failure: Failure, mended: bool) -> None:
        if failure.shown_by == "signal":
            self._type("start aux1")
            self._type("yes")
            self.rules.starts += 1
            self.card.run(11)
        elif failure.shown_by == "prove" or (mended and failure.cleared_by == "prove"):
            self._type("prove", mended)
        elif mended and failure.cleared_by:
            self._type(failure.cleared_by)

    def _pass_the_input_test(self) -> None:
        """For its 20 ms no line is timed well. The rest of the proof goes on."""
        service = self.card.service
        sensing, outputs = service.guard("sensing").part, service.core.outputs
        self.card.run(0.6)
        while sensing.due and not (outputs.paused or sensing.fault):
            self.card.run(0.1)

    def wait(self, ms: int = 0) -> None:
        """Lets the signal end, compares the relays with the rules, and skips ahead."""
        self._run_to(max(self.now, self.rules.ends_at()) + 1)
        self.card.run_until_idle()
        self.rules.stop(self.now)
        self._compare()
        ms = ms or round(10 ** self.random.uniform(3, 7.5))
        service = self.card.service
        self.card.at(self.card.now, partial(service.controller.advance, ms))
        self.card.at(self.card.now, partial(service.log.advance, ms))
        self.rules.skip(ms)
        self.tally["skipped ms"] += ms
        self.rested_at = self.now
        self._pass_the_input_test()

    def _compare(self) -> None:
        """An edge that falls in the proof's input test is mistimed, and so a pulse or a tone at
        the very limit may go either way. The rest of that stretch is then counted, not judged.
        """
        tests, edges = self.input_tests, self.line_edges
        upsets = [edge for test in tests for edge in edges if 0 <= edge - test <= _TEST_MS]
        for relay, times in self.edges.items():
            if len(times) % 2:
                raise Broken(f"relay {relay} is still closed at {self.now} ms")
        wrong = min(self._wrong_spans(), default=None)
        extra_starts = self.tally["starts"] - self.rules.starts
        if wrong and not any(-_TEST_MS <= wrong[0] - edge <= _PAGE_MS for edge in upsets):
            raise Broken("relay {2} was wrong from {0} to {1} ms".format(*wrong))
        if not wrong and abs(extra_starts) > len(upsets):
            raise Broken(f"{self.rules.starts} starts were due by {self.now} ms: {self.tally}")
        self.tally["stretches that an input test upset"] += bool(wrong or extra_starts)
        self.rules.starts += extra_starts
        for relay, times in self.edges.items():
            times.clear()
            self.rules.closed[relay].clear()
        self.stalls, self.line_edges, self.input_tests = [], [], []
        if self.false_faults or self.tally["crashes"]:
            raise Broken(f"a healthy card said {self.false_faults} by {self.now} ms: {self.tally}")

    def _wrong_spans(self) -> Iterator[tuple[int, int, int]]:
        """From when, until when, and which relay."""
        for relay, spans in self.rules.closed.items():
            # With both lists of edges merged, the two disagree between each pair.
            edges = sorted(self.edges[relay] + [edge for span in spans for edge in span])
            for start, end in zip(edges[::2], edges[1::2], strict=True):
                first = max(0, bisect_left(self.stalls, (start,)) - 1)  # they are in order
                near = self.stalls[first : bisect_left(self.stalls, (end,))]
                stalled = sum(max(0, min(b, end) - max(a, start)) for a, b in near)
                if end - start - stalled > LATE_MS:
                    yield start, end, relay
                    break
                kind = "in a flash write" if stalled else "otherwise"
                self.worst[kind] = max(self.worst[kind], end - start)
                self.tally["edges"] += 1
                self.tally["late edges"] += end - start > LATE_MS

    def run(self, count: int) -> None:
        """The last half has no power cuts, so that a leak would show."""
        steps = (self.page, self.run_on, self.near_miss, self.contact, self.console, self.wait)
        kinds = ("pages", "near misses", "contacts", "console lines", "power cuts")
        while (done := sum(self.tally[kind] for kind in kinds)) < count:
            (step,) = self.random.choices(
                (*steps, self.dip, self.failure, self.power_cut),
                (25, 15, 20, 40, 8, 5, 1, 0.3, 0.5 * (2 * done < count)),
            )
            step()
            if step == self.wait and 2 * done >= count and self.random.random() < 2000 / count:
                quarter = f"bytes in quarter {4 * done // count + 1}"
                self.worst[quarter] = max(self.worst[quarter], _footprint(self.card.service))
        self.wait()
        self.tally["played ms"] = self.now


def soak(count: int, seed: int) -> tuple[Counter[str], Counter[str]]:
    run = Soak(seed)
    with run.card:
        try:
            run.run(count)
        except Broken as error:
            raise Broken(f"seed {seed}: {error}") from None
    return run.tally, run.worst


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1_000_000)
    parser.add_argument("--runs", type=int, default=4, help="cards that share the count")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    args = parser.parse_args()
    tally: Counter[str] = Counter()
    worst: Counter[str] = Counter()
    with Pool(args.jobs) as pool:
        runs = pool.imap_unordered(partial(soak, args.count // args.runs), range(args.runs))
        for counts, peaks in runs:
            tally, worst = tally + counts, worst | peaks
    print(__doc__)
    figures: dict[str, Any] = dict(tally)
    played, skipped = figures.pop("played ms") / 86_400_000, figures.pop("skipped ms") / 86_400_000
    print(f"{played:.1f} days played and {skipped / 365:.1f} years skipped, on {args.runs} cards")
    print(", ".join(f"{count} {name}" for name, count in sorted(figures.items())))
    print("No false start, no missed page, no signal past its total, no false fault.")
    print(f"Latest edge: {worst['otherwise']} ms; {worst['in a flash write']} ms in a flash write")
    third, fourth = worst["bytes in quarter 3"], worst["bytes in quarter 4"]
    print(f"The firmware's objects in CPython peaked at {third} bytes, then at {fourth}")
    if fourth > third + 3000:  # the journal's size varies by this much
        raise SystemExit("memory grew")


if __name__ == "__main__":
    main()
