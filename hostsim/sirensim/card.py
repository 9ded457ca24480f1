"""A whole simulated card: the unchanged firmware on its chip, and the means to act on it.

with Card() as card:
    card.hold("filter1", at=1, seconds=1)
    card.hold("filter2", at=2, seconds=3)
    card.run_until(5)
    assert card.edges() == [(3.5, True)]
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from types import ModuleType
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sirencard.hardware import leds, pins
from sirencard.hardware.lines import FILTERS, names
from sirencard.settings import Settings
from sirencard.siren.routing import wiring
from sirencard.storage import counts, keys, store
from sirensim.boards import BOARDS, Ads7830, RevisionB
from sirensim.chip import Chip, PowerCut, Reset
from sirensim.clock import SECOND, Clock, microseconds
from sirensim.failures import WORDS, Failures
from sirensim.flash import Flash
from sirensim.i2c import I2cBus
from sirensim.inputs import Audio, Wires
from sirensim.loader import Interpreter
from sirensim.monitor import Monitor
from sirensim.oscillator import Si5351
from sirensim.pwm import Burst
from sirensim.repl import Repl
from sirensim.usb import Usb

Event = dict[str, Any]

BOOT_US = 1_300_000  # from reset to main loop; the emulated chip takes a little less
_POWERED_AT = -3 * SECOND
_STOCK_TIMER_US = 10 * SECOND  # for which a pulse from a decoder slot runs the motor
_CONTACTOR_US = 120_000  # assumed, from a relay closing to current in the clamp
_MOTOR_RELAYS = {"2": (pins.RELAY2,), "either": (pins.RELAY1, pins.RELAY2)}
_LED_PINS = {pins.LED_STATUS: leds.GREEN, pins.LED_FAULT: leds.RED, pins.LED_TONE: leds.YELLOW}


class Card:
    """Times are in seconds. The card is already up at 0.

    `board` is `B` or `A` for that revision, or `pico` for a bare one. Revision B has the
    monitor board on its header, though the firmware uses it only if `monitor` is `yes`.

    Lines in `invert` or `active_high` are wired to rest low. The wiring stays as it
    is if `invert` or `slot` is changed later.

    Events from 0 on go to `on_event`, or else gather in `events`. Bytes that
    the card sends over USB go to `on_output`, and are events too, a line each.
    """

    def __init__(
        self,
        settings: Settings | None = None,
        *,
        flash: Flash | None = None,
        ticks_ms: int = 0,
        active_high: Iterable[str] = (),
        on_event: Callable[[Event], None] | None = None,
        on_output: Callable[[bytes], None] | None = None,
        board: str = "B",
    ) -> None:
        self.events: list[Event] = []
        self._on_event = on_event or self.events.append
        self._on_output = on_output
        self.flash = flash or Flash()
        if settings and settings.differences():
            self.flash.write_file(store.PATH, store.encode(settings))
        settings = settings or Settings()
        if secrets := settings.secrets():
            if counts.PATH[1:] not in self.flash.mount().listdir("/"):
                self.flash.write_file(counts.PATH, counts.unused(secrets.values()))
            self.flash.write_file(store.KEYS_PATH, keys.encode(secrets))
        self._gpios = {**pins.INPUTS, **wiring(settings["slot"])}
        self.clock = clock = Clock(_POWERED_AT, self._live)
        inverted = {self.gpio(line) for line in (*names(settings["invert"]), *active_high)}
        self._wires = Wires(clock, sum(1 << gpio for gpio in inverted))
        self.audio = Audio(clock)
        self.failures = Failures()
        self._changed_at: dict[int, int] = {}  # of each output
        self.board = BOARDS[board](clock, self._output_changed, self._wires, self.failures)
        if settings["slot"] == "decoder":
            self.board.used = pins.PULSE
        self.usb = Usb(self._sent, lambda us: self.chip.stall(us), lambda: clock.now)
        self.oscillator = Si5351(clock, settings["radio.reference"])
        bus = I2cBus(self.oscillator, self.board, self.failures)
        self._motor_relays = _MOTOR_RELAYS.get(settings["site.motor"], (pins.RELAY1,))
        self._stock_timer_ends = clock.now
        self._pulse_starts = settings["decoder.pulse_on"] == "start"
        self.monitor = Monitor(
            clock, self.failures, self._emit, self._motor_asked, self.audio.volts
        )
        if isinstance(self.board, RevisionB):
            bus.devices[pins.SENSE_ADDRESS] = Ads7830(self.board)
            bus.branch = self.monitor.chips
        elif board == "pico":
            self.audio.bias = 0
        self.chip: Chip = Chip(
            clock, self._wires, self.audio, self.board, self.flash, self.usb, self.oscillator, bus
        )
        self.chip.ticks_offset_ms = ticks_ms
        self._interpreter: Interpreter | None = None
        self._cuts = 0
        self._line = bytearray()
        self._replies: list[str] | None = None
        clock.run_until(0)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.flash.dead = True  # whatever unwinds must write nothing
        self.clock.close()

    # Things that happen to the card

    def gpio(self, line: str) -> int:
        return self._gpios[line]

    def drive(self, line: str, at: float, active: bool) -> None:
        self.at(at, partial(self._wires.drive, self._gpios[line], active))

    def hold(self, line: str, at: float, seconds: float) -> None:
        self.drive(line, at, True)
        self.drive(line, at + seconds, False)

    def fail(self, word: str, at: float, seconds: float) -> None:
        """One of the failures in sirensim.failures holds for that time."""
        if word not in WORDS:
            raise ValueError(f"{word!r} is not one of: {', '.join(WORDS)}")
        self.at(at, partial(self.failures.set, word, True))
        self.at(at + seconds, partial(self.failures.set, word, False))

    def play_audio(self, sound: NDArray[np.floating], at: float | None = None) -> float:
        """Queues 8 kHz sound for the audio input, by default after the last. Returns its start."""
        return self.audio.play(sound, None if at is None else microseconds(at)) / SECOND

    def send(self, data: bytes, at: float | None = None) -> None:
        """Bytes over USB. A card with no power loses them."""

        def arrive() -> None:
            if not self._cuts:
                self.usb.incoming += data

        self.at(self.now if at is None else at, arrive)

    def power_off(self, at: float, seconds: float) -> None:
        self.at(at, self._cut)
        self.at(at + seconds, self._restore)

    def stall(self, at: float, seconds: float) -> None:
        """Holds the processor, as a flash erase or a hang does."""
        self.at(at, partial(self.chip.stall, microseconds(seconds)))

    def crash(self, at: float, error: BaseException) -> None:
        """Raises `error` inside the firmware."""

        def throw() -> None:
            if self._interpreter:
                raise error

        self.at(at, throw)

    def at(self, when: float, action: Callable[[], None]) -> None:
        self.clock.at(microseconds(when), action)

    # Letting time pass

    @property
    def now(self) -> float:
        return self.clock.now / SECOND

    def run_until(self, when: float) -> None:
        self.clock.run_until(microseconds(when))

    def run(self, seconds: float) -> None:
        self.run_until(self.now + seconds)

    def run_until_idle(self, longest: float = 1200) -> None:
        """Until the card is in service with nothing under way."""
        end = self.now + longest
        self.run(0.25)
        while self.now < end and not (self.service and self.service.idle()):
            self.run(0.25)

    def command(self, line: str, longest: float = 30) -> list[str]:
        """Types a line, and returns the reply without the echo."""
        self.run(0.1)
        replies: list[str] = []
        self._replies = replies
        self.send(line.encode() + b"\r")
        end = self.now + longest
        while not any(reply == "ok" or reply.startswith("error:") for reply in replies[1:]):
            if self.now > end:
                raise TimeoutError(f"no reply to {line!r}; it said {replies}")
            self.run(0.02)
        self._replies = None
        return replies[1:]

    # What can be seen

    @property
    def service(self) -> Any:
        """The firmware's Service while its main loop runs, else None."""
        supervisor = self._interpreter and self._interpreter.modules.get("sirencard.supervisor")
        service = getattr(supervisor, "service", None)
        return service if service and service.running else None

    def edges(self, relay: int = 1) -> list[tuple[float, bool]]:
        return [(e["t"], e["on"]) for e in self.events if e.get("relay") == relay]

    def leds(self) -> int:
        """Those that are lit, as a mask of the colours in sirencard.hardware.leds."""
        levels = list(self.board.pins)
        if self.chip.transferring:  # green's pin has another job then, too brief to be seen
            levels[pins.LED_STATUS] = levels[pins.LED_PICO]
        return sum(colour for gpio, colour in _LED_PINS.items() if levels[gpio])

    def transmissions(self) -> list[Burst]:
        """The sound that went to the radio while it was keyed. Each begins as its PTT does."""
        return [
            replace(burst, end_us=min(burst.end_us, end))
            for start, end in self.monitor.keyed
            for burst in self.chip.bursts
            if start - 5000 <= burst.start_us < end
        ]

    def wired_filters(self) -> list[str]:
        """The filter lines that reach the card in its slot."""
        slot_lines = [line for line in FILTERS if self._gpios[line] != pins.INPUTS[line]]
        return slot_lines or list(FILTERS)

    # The firmware's thread

    def _live(self) -> None:
        while True:
            try:
                while self._cuts:
                    self.chip.sleep_ms(10)
                self.chip.stall(BOOT_US)
                self._run_micropython()
            except (Reset, PowerCut):
                self._interpreter = None
            self.usb.incoming.clear()

    def _run_micropython(self) -> None:
        repl = Repl(self.chip, self.usb)
        while True:
            self._interpreter = interpreter = Interpreter(*self.chip.modules(), self._loaded)
            interpreter.run("boot.py")
            if not repl.raw:
                interpreter.run("main.py")
            self._interpreter = None
            repl.serve(interpreter)

    def _loaded(self, module: ModuleType) -> None:
        """Listens in on the event log."""
        if module.__name__ == "sirencard.storage.eventlog":
            add = module.EventLog.add

            def overhear(log: object, event: str, function: str, source: str, detail: str) -> None:
                fields = {"function": function, "source": source, "detail": detail}
                self._emit(event, **{name: text for name, text in fields.items() if text})
                add(log, event, function, source, detail)

            module.EventLog.add = overhear

    def _cut(self) -> None:
        self._cuts += 1
        if self._cuts == 1:
            self._emit("power", on=False)
            self.monitor.lose_power()
            self.chip.halt(PowerCut())

    def _restore(self) -> None:
        self._cuts -= 1
        if not self._cuts:
            self._emit("power", on=True)
            self.oscillator.power_up()

    def _motor_asked(self) -> bool:
        by_relay = any(
            self.board.outputs[gpio] and self.clock.now - self._changed_at[gpio] >= _CONTACTOR_US
            for gpio in self._motor_relays
        )
        return by_relay or self.clock.now < self._stock_timer_ends

    def _output_changed(self, gpio: int, on: bool) -> None:
        self._changed_at[gpio] = self.clock.now
        if gpio == pins.PULSE:
            if on and self._pulse_starts:
                self._stock_timer_ends = self.clock.now + _STOCK_TIMER_US
            self._emit("pulse", on=on)
            self._wires.drive(pins.INPUTS[pins.SLOT_INPUTS["P2-4"]], on)
        else:
            self._emit("relay", relay=1 if gpio == pins.RELAY1 else 2, on=on)

    def _sent(self, data: bytes) -> None:
        if self._on_output:
            self._on_output(data)
        self._line += data
        while b"\n" in self._line:
            line, _, self._line = self._line.partition(b"\n")
            text = line.decode(errors="replace").rstrip("\r")
            self._emit("console", text=text)
            if self._replies is not None:
                self._replies.append(text)
        del self._line[:-1000]

    def _emit(self, event: str, **fields: object) -> None:
        if self.clock.now >= 0 or event == "fault":
            self._on_event({"t": round(max(0.0, self.now), 3), "event": event, **fields})
