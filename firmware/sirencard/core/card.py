"""The card as its parts see it: the core, the log, the settings in force, and each other."""

import sys

from sirencard.core.loading import load
from sirencard.core.turn import Core
from sirencard.hardware import heap, leds
from sirencard.hardware.lines import names
from sirencard.storage.eventlog import EventLog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Iterator

    from machine import WDT

    from sirencard.core.part import Guard
    from sirencard.hardware.sampler import LineSampler, Ring
    from sirencard.settings import Settings

DEAF = "the audio is off, to make room for a command"


class Card:
    """service.py fills `guards`, and runs it."""

    def __init__(self, watchdog: "WDT", cause: str, lines: "LineSampler") -> None:
        from sirencard.storage import store  # which need not stay

        self.cause = cause
        self.guards: list[Guard] = []  # in the order of their steps
        self.asked_for: list[str] = []  # parts that a command needs, whatever the settings
        self.audio_ring: Ring | None = None  # one that was made beforehand
        # One-time pages, from the audio to the codes: target, keys, late_ms, what it lacks.
        self.calls: list[tuple[str, str, int, str]] = []
        self.buffers: dict[str, array[int]] = {}  # the audio's; they outlast a restart of it
        self.alone = ""  # the fault, while only the core runs
        self.led_test = -1  # a mask of LEDs that overrides their pattern
        self.reading_log = False
        self.crowded = False  # a command needs the memory of the parts that can be parked
        self.deafened = False  # and that of the audio too
        self.cramped = False  # the last change that loaded code left few large gaps
        self.ending = -1  # set to a cause in hardware/chip.py to leave service
        self.broken: Exception | None = None  # what the core raised while a part had called it
        self.longest_pass_ms = 0
        self.slack_ms = 0  # until the relay could be due to move
        self.blinks = 0  # the gravest fault, as the red LED shows it
        self.fault_events = 0  # changes when a fault comes or goes
        self.sending = False  # the card's own transmitter is on
        # The last start, test, report and page: the uptime, then what was asked for, and how.
        self.last: dict[str, tuple[int, str, str]] = {}
        self.tone_at_s = self.sound_at_s = -1
        self.log = log = EventLog()
        self.report("boot", "", "", cause)
        if log.running:
            cut = "a power cut" if cause.startswith("power") else "a reset"
            self.report("end", log.running, "boot", "cut short by " + cut)
        self.settings, self.settings_fault = store.load(log.invert)
        if store.exists():
            log.invert = self.settings["invert"]
        if self.settings_fault:
            self.report("fault", "", "settings", self.settings_fault)
        self.core = Core(watchdog, lines, self.settings, self.report)
        self.controller = self.core.controller
        self.commander = self.controller.commander
        if log.lockout_s:  # someone may still be up the pole
            self.commander.lock_out(log.lockout_s * 1000, "boot")

    def report(self, event: str, function: str, source: str, detail: str) -> None:
        """Logs an event. A failure of the log is not raised."""
        if event == "cancel" and source == "contact":  # only the core itself reports this
            self.core.drive()  # first, since logging takes some milliseconds
        try:
            self.log.add(event, function, source, detail)
            if event in ("start", "test", "report"):
                self.last[event] = (self.log.uptime_s, function, source)
            elif event in ("fault", "recovered"):
                self.fault_events = self.fault_events + 1 & 0xFFFF
            for guard in self.guards:
                if guard.kb:  # the watching parts nap for long, unless something happens
                    guard.nap_ms = 0
        except Exception as error:
            self.log_failed(error)

    def log_failed(self, error: Exception) -> None:
        for guard in self.guards:
            if guard.source == "log" and guard.part:
                guard.fail(error)

    def guard(self, source: str) -> "Guard":
        return next(guard for guard in self.guards if guard.source == source)

    def halt(self, why: str) -> None:
        """Stops any signal, for the console."""
        if self.commander.timer.signal:
            self.commander.cancel("console", why)
            self.core.drive()

    def needs(self, guard: "Guard", settings: "Settings") -> bool:
        return not guard.barred and (guard.source in self.asked_for or guard.wanted(settings))

    def load_part(self, guard: "Guard", settings: "Settings") -> "Iterator[None]":
        if guard.source == "audio":
            yield from heap.make_buffers(self.buffers, ["audio.sampler"])
        yield from load(guard.module)
        code = getattr(sys.modules["sirencard." + guard.module], "code", None)
        if guard.source == "audio":
            heap.make_room_for_names()
        if code:
            yield from heap.make_buffers(self.buffers, code(settings))
            yield from load(*code(settings))

    def hear_again(self) -> None:
        guard = self.guard("audio")
        self.deafened = guard.barred = False
        guard.needed = self.needs(guard, self.settings)
        self.report("recovered", "", "audio", "the command is done")

    def close_audio(self) -> None:
        guard = self.guard("audio")
        guard.barred, guard.needed = True, False
        guard.close()
        guard.tend(0)

    def adopt(self, settings: "Settings", keep: "Callable[[], None] | None" = None) -> None:
        """Puts checked settings in force, once the parts have taken them and `keep` has returned.

        If either raises, the old ones stay.
        """
        try:
            for guard in self.guards:
                guard.configure(settings, self.needs(guard, settings))
            if keep:
                keep()
        except Exception:
            self._go_back()
            raise
        self.settings = settings
        try:
            self.controller.configure(settings)
        except Exception as error:  # a core that is half set up must not run on
            self.broken = error
            raise

    def _go_back(self) -> None:
        if self.deafened:
            self.close_audio()
        for guard in self.guards:
            try:
                guard.configure(self.settings, self.needs(guard, self.settings))
            except MemoryError as error:
                guard.fail(error)

    def may_stall(self, waited_ms: int) -> bool:
        """Whether to write to flash now. The longer a write has waited, the less room it asks."""
        may = self.slack_ms >= (450 if waited_ms < 1000 else 60) or waited_ms >= 1400
        if may and self.core.outputs.lent_ms:
            self.core.outputs.take_back()
        return may

    def faults(self) -> list[str]:
        return [fault for _, fault in self.named_faults()]

    def named_faults(self) -> list[tuple[str, str]]:
        """Each with a word for it."""
        found = [("core", self.alone), ("settings", self.settings_fault)]
        found.append(("audio", DEAF if self.deafened else ""))
        found += [("line", name + " is stuck active") for name in names(self.controller.stuck.mask)]
        for guard in self.guards:
            several = guard.part and guard.part.faults
            found.append((guard.source, guard.failure if several else guard.fault))
            found += sorted(several.items()) if several else []
        return [pair for pair in found if pair[1]]

    def lights(self, phase_ms: int) -> int:
        """What the LEDs show. The red one has the gravest fault. It allocates nothing."""
        controller, commander = self.controller, self.commander
        tone = controller.tracker.active > 0
        blinks = leds.AUDIO if self.deafened else leds.ALONE if self.alone else 0
        for guard in self.guards:
            part = guard.part
            if (guard.failure or (part and part.fault)) and not 0 < blinks < guard.blinks:
                blinks = guard.blinks
            if part and part.tone:
                tone = True
        if self.settings_fault or controller.stuck.mask:
            blinks = leds.SETTINGS if self.settings_fault else leds.STUCK
        self.blinks = blinks
        if tone:
            self.tone_at_s = self.log.uptime_s
        barred = commander.barred(held=not blinks)  # a stuck STOP is shown as the fault that it is
        running = commander.timer.signal is not None
        return leds.pattern(phase_ms, running, barred, blinks, tone, commander.unready())

    def quiet(self) -> bool:
        """Whether there is no signal, and no page can be on its way."""
        controller = self.controller
        if self.commander.timer.signal or controller.active or controller.tracker.tones:
            return False
        for guard in self.guards:  # noqa: SIM110  # a generator would allocate
            if guard.part and guard.part.paging:
                return False
        return True

    def idle(self) -> bool:
        """Whether nothing is under way: no signal, tone, reply, retuning or unsaved event."""
        if self.commander.timer.signal or self.controller.tracker.tones:
            return False
        if self.guard("log").part and self.log.flush_due():
            return False
        return not any(guard.part and guard.part.busy for guard in self.guards)
