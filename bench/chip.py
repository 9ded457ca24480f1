"""Boot time, heap, load, loop passes and relay delay, on an emulated RP2040.

    python -m bench.chip [--boards | --digital]

It boots the UF2 that `sirenctl build` makes, and takes about 15 minutes. No real Pico is used.
"""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

import numpy as np

from sirencard.settings.pages import FUNCTIONS
from sirenctl.compiler import compile_firmware
from sirenctl.image import make_uf2
from sirenctl.stock import Stock, read_stock
from sirensim import digital, synth
from sirensim.interlock_times import HOLD_MS
from tests.rigs.chip import ERASE_S, PROGRAM_S, STOCK_VARIABLE, Chip
from tests.rigs.heap import Heap

CONTACT_S = 0.030
SETTLE_S = 2.5
RESUME_S = 6  # for the board's checks to come back after a change of settings, and prove it
TONES_HZ = (600.9, 928.1, 349.0, 389.0, 433.7, 483.5, 539.0, 707.3, 788.5, 1092.4, 1433.4, 2073.0)
FULL_LOAD = {
    **{f"{name}.page": "{}/{}".format(*TONES_HZ[2 * n :]) for n, name in enumerate(FUNCTIONS)},
    "cancel.page": "dtmf 900#",
    "ctcss": "100",
    "radio.frequency": "147.35",
}
DIGITAL_PAGES = {"aux1.page": "same TOR 031019", "aux2.page": "pocsag 8 [30001]"}
DIGITAL_LOAD = {**DIGITAL_PAGES, "dcs": "023"}
EVERY_DECODER = {
    **FULL_LOAD,
    **{key: f"{FULL_LOAD[key]} or {page}" for key, page in DIGITAL_PAGES.items()},
    "ctcss": "none",  # a card has this or DCS
    "dcs": "023",
}
READING = ("status", "help", "get", "log", "help settings", "sett alert.total 5", "x" * 150)

METHOD = f"""\
Method. rp2040py counts cycles at 125 MHz and no flash-cache misses, so times are lower bounds.
  flash     an erase is taken as {ERASE_S * 1e3:g} ms and a page write as {PROGRAM_S * 1e3:g} ms
  boot      from power to the first heartbeat of the main loop
  load      the share of the time that the processor is not asleep
  pass      its work between two feeds of the watchdog; "no flash" leaves out passes that wrote
  allocated read from the collector's table in RAM, between passes, 100 times in 2 s
  free heap from `status`, which collects first; or "at rest", with the console's code gone,
            by following the pointers in RAM as the collector does
  delay     from the moment that the rules name to the edge at the relay's GPIO, in
            8 tries for contacts; a pass of over 30 ms can add its excess to that"""


def show(what: str, figure: str) -> None:
    print(f"{what:<48} {figure}", flush=True)


@contextmanager
def timed(chip: Chip, what: str) -> Iterator[None]:
    began, worked, first = chip.now, chip.worked_s, len(chip.feeds)
    yield
    passes = [
        (after - before, any(start <= at < end for at, _ in chip.flash_writes))
        for (start, before), (end, after) in pairwise(chip.feeds[first:])
    ]
    longest = max(seconds for seconds, _ in passes)
    computing = max(seconds for seconds, wrote in passes if not wrote)
    load = (chip.worked_s - worked) / (chip.now - began)
    figure = f"load {load:4.0%}, longest pass {longest * 1e3:5.1f} ms"
    show(what, figure + (f" ({computing * 1e3:.1f} no flash)" if computing < longest else ""))


def free_asleep(chip: Chip, heap: Heap) -> int:
    """Between passes, since MicroPython lends a large function its frame from the heap."""
    chip.run_until(lambda: chip.rp2040.core.waiting, within=1, step=0.0005)
    return int(heap.free())


def free_at_rest(chip: Chip) -> int:
    chip.run_until(lambda: chip.rp2040.core.waiting, within=8, step=0.0005)
    return int(Heap(chip).free_once_collected())


def idle(chip: Chip, heap: Heap, what: str) -> None:
    chip.run(SETTLE_S)  # for the log to be written, and the garbage collected
    free = [free_asleep(chip, heap)]
    with timed(chip, what):
        for _ in range(100):
            chip.run(0.02)
            free.append(free_asleep(chip, heap))
    allocated = sum(max(0, before - after) for before, after in pairwise(free))
    show("  allocated meanwhile", f"{allocated} bytes")
    piece = heap.largest_free()
    show("  free heap", f"{chip.free_heap()} bytes, {piece} in one piece")
    chip.run(1.2)


def delay(chip: Chip, due: float, on: bool) -> float:
    edge = next((t for t, _, state in chip.edges if state == on and t > due - 0.5), None)
    if edge is None:
        sys.exit(f"the relay did not move; the log: {chip.ask('log')}")
    chip.edges.clear()
    return float(edge - due)


def contact_delays(chip: Chip, what: str, typed: bytes = b"") -> None:
    delays = []
    chip.take()
    for number in range(8):
        chip.send(typed)
        closes = chip.now + 0.1 + 0.0027 * number  # at a new moment of the loop's nap each time
        chip.hold("stop" if number % 2 else "start", closes, 0.05)
        chip.run(0.35)
        if not chip.edges:  # behind a pass that loads a large module
            chip.run(0.35)
        delays.append(delay(chip, closes + CONTACT_S, on=not number % 2))
    chip.run_until(lambda: not typed or chip.received.count(b"\nok\r") == 8, within=30, step=0.1)
    chip.take()
    show(
        f"  START and STOP delay, {what}", f"{min(delays) * 1e3:.1f} to {max(delays) * 1e3:.1f} ms"
    )


def console(chip: Chip) -> None:
    with timed(chip, "  console commands that read"):
        for line in READING:
            chip.ask(line)
    with timed(chip, "  `set`, with its flash writes"):
        for seconds in range(60, 64):
            chip.ask(f"set fire.total {seconds}")
    contact_delays(chip, "console quiet")
    contact_delays(chip, "during `help`", b"help\r")
    contact_delays(chip, "during `status`", b"status\r")


def filter_lines(chip: Chip, heap: Heap) -> None:
    idle(chip, heap, "Factory settings, idle")
    with timed(chip, "  in a page on the filter lines"):
        due = chip.page()
        chip.run(2.6)
    show("  page delay", f"{delay(chip, due, on=True) * 1e3:.1f} ms")
    chip.press("stop")
    chip.edges.clear()
    console(chip)


def audio(chip: Chip, heap: Heap) -> None:
    rng = np.random.default_rng(1)
    with timed(chip, "Setting 12 tones, DTMF, CTCSS and the radio"):
        chip.configure(FULL_LOAD)
    chip.run(RESUME_S)
    chip.play(synth.noise(SETTLE_S + 2, 0.1, rng))
    idle(chip, heap, "With those, idle in noise")
    page = synth.tones([(TONES_HZ[0], 1.0), (TONES_HZ[1], 1.9)])
    sound = np.concatenate([synth.silence(0.7), page, synth.dtmf("123"), synth.silence(0.3)])
    seconds = len(sound) / 8000
    due = chip.now + 0.7 + 1.0 + 1.5
    chip.play(synth.in_noise(sound + synth.tone(100, seconds, 0.05), 0.3, 10, rng))
    with timed(chip, "  in a page and digits, with CTCSS"):
        chip.run(seconds)
    show("  page delay", f"{delay(chip, due, on=True) * 1e3:.1f} ms")
    chip.press("stop")
    chip.edges.clear()
    console(chip)
    listening(chip, page[:12000])


def listening(chip: Chip, sound: np.ndarray) -> None:
    chip.take()
    chip.send(b"listen\r")
    chip.run_until(lambda: b"Listening" in chip.received, within=8, step=0.1)
    chip.run(1.5)  # for the garbage of loading to be collected
    chip.play(sound)
    with timed(chip, "  with `listen` as well"):
        chip.run(1.5)
    chip.send(b"\r")
    chip.run_until(lambda: b"\nok\r" in chip.received, within=8, step=0.1)
    chip.run(SETTLE_S)
    status = chip.status()
    show("  audio, by `status`", status["audio"])
    show("  free heap once `listen` has been loaded", status["free heap"])


def tonal_formats(chip: Chip) -> None:
    chip.await_service()
    show("Boot", f"{chip.beats[0]:.2f} s")
    heap = Heap(chip)
    filter_lines(chip, heap)
    audio(chip, heap)
    if chip.resets:
        sys.exit(f"the card reset: {chip.status()['boot cause']}")
    chip.power_off()
    chip.power_on()
    powered, beats = chip.now, len(chip.beats)
    chip.await_service(within=6)  # its passes are long until the audio has loaded
    show("Boot with those settings stored", f"{chip.beats[beats] - powered:.2f} s")


def _each_kind_of_page(chip: Chip, tonal: bool) -> None:
    """Each but POCSAG comes over DCS. The DTMF page cancels the signal that the tones start."""
    rng = np.random.default_rng(1)
    burst = digital.same_burst("ZCZC-WXR-TOR-031019+0030-1201820-KOAX/NWS-")
    pager = digital.pocsag_sound(digital.pocsag_words([(9, "x" * 40), (8, "[30001]")]), 2400)
    pages = [
        ("a SAME header", np.concatenate([burst, synth.silence(1), burst]), 0.3),
        ("POCSAG at 2400 bit/s", pager, 0.3),
        ("a two-tone page", synth.tones([(TONES_HZ[0], 1.0), (TONES_HZ[1], 1.5)]), 0.4),
        ("a DTMF page", synth.dtmf("900#", 0.05, 0.05), 2.5),
    ]
    for what, page, after_s in pages if tonal else pages[:2]:
        due = chip.now + 1 + len(page) / 8000
        after = synth.tone(TONES_HZ[1], after_s) if "tone" in what else synth.silence(after_s)
        sound = np.concatenate([synth.silence(1), page, after])
        gate = 0 if page is pager else digital.dcs("023", len(sound) / 8000 + 1)[: len(sound)]
        chip.play(synth.in_noise(sound + gate, 0.3, 10, rng))
        chip.run(1)
        with timed(chip, "  in " + what):
            chip.run(len(page) / 8000)
        chip.run(after_s)
        show("    relay, after the page", f"{delay(chip, due, 'DTMF' not in what) * 1e3:.0f} ms")
        if "tone" not in what:
            chip.press("stop")
            chip.edges.clear()


def digital_formats(stock: Stock, what: str, changes: dict[str, str]) -> Chip:
    """The settings are typed at the console, and the card is not restarted."""
    chip = new_chip(stock)
    chip.await_service()
    chip.configure(changes)
    chip.run(RESUME_S + SETTLE_S)
    chip.play(synth.noise(1, 0.1, np.random.default_rng(1)))
    with timed(chip, what + ", in noise"):
        chip.run(1)
    _each_kind_of_page(chip, changes is EVERY_DECODER)
    chip.run(SETTLE_S)
    status = chip.status()
    show("  audio and fault, by `status`", f"{status['audio']}; {status['fault']}")
    chip.run(SETTLE_S)
    show("  free heap", f"{free_at_rest(chip)} bytes at rest; {status['free heap']} by `status`")
    return chip


def listen_to_pocsag(chip: Chip) -> None:
    chip.run(1.5)
    chip.take()
    chip.send(b"listen digital\r")
    chip.run_until(lambda: b"Listening" in chip.received or b"error" in chip.received, within=8)
    chip.play(digital.pocsag(9, "x" * 40, 2400))
    with timed(chip, "  with `listen digital`, in POCSAG"):
        chip.run(1)
    show("  which says", chip.take().decode().splitlines()[-1].strip())
    chip.send(b"\r")
    chip.run(1.5)
    show("  audio, by `status`", chip.status().get("audio", "no reply"))


def _start_in_the_proof(chip: Chip, after_s: float) -> float:
    """The delay of a START that closes so long after the proof has opened the interlock."""
    chip.send(b"prove\r")
    chip.run_until(lambda: chip.now - chip.beats[-1] > 0.5, within=5)
    closes = chip.beats[-1] + HOLD_MS / 1000 + after_s
    chip.hold("start", closes, 0.05)
    chip.run(closes + 0.15 - chip.now)
    late = delay(chip, closes + CONTACT_S, on=True)
    chip.press("stop")
    chip.run_until(lambda: chip.received.endswith(b"ok\r\n"), within=8)
    chip.take()
    return late


def boards(stock: Stock) -> None:
    for board in ("A", "B"):
        chip = new_chip(stock, board)
        chip.run(3)
        show(f"Revision {board}, boot", f"{chip.beats[0]:.2f} s")
        idle(chip, Heap(chip), "  factory settings, idle")
    delays = [_start_in_the_proof(chip, after_s) for after_s in (-0.004, 0.005, 0.02)]
    show("  START delay, with the interlock open", f"{max(delays) * 1e3:.1f} ms at most")
    chip.configure({"monitor": "yes", "report.call": "n0call"})
    idle(chip, Heap(chip), "  with the monitor and reports, idle")


def new_chip(stock: Stock, board: str = "B") -> Chip:
    with tempfile.TemporaryDirectory() as folder:
        uf2 = Path(folder, "sirencard.uf2")
        uf2.write_bytes(make_uf2(stock, compile_firmware()))
        return Chip(uf2, board)


def stock_or_skip() -> Stock:
    if not os.environ.get(STOCK_VARIABLE):
        print(f"Skipped: ${STOCK_VARIABLE} must be the path of a stock RPI_PICO UF2.")
        sys.exit()
    return read_stock(Path(os.environ[STOCK_VARIABLE]))


def main() -> None:
    stock = stock_or_skip()
    print(f"Emulated RP2040, MicroPython {stock.version}\n{METHOD}\n")
    if "--digital" not in sys.argv:
        boards(stock)
        if "--boards" in sys.argv:
            return
        tonal_formats(new_chip(stock))
    listen_to_pocsag(digital_formats(stock, "SAME, POCSAG and DCS", DIGITAL_LOAD))
    digital_formats(stock, "Those, 12 tones, DTMF and the Si5351", EVERY_DECODER)


if __name__ == "__main__":
    main()
